import { parseCommand, parseMessage } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { useTaskRunner } from "../../../../test/support/task-runner.ts";
import { COMMANDS } from "../index.ts";
import { readAgentName } from "./custom-agent.ts";
import { commonTools } from "./turn-setup.ts";

describe.each([
  ["a message", parseMessage],
  ["a command", parseCommand],
])("an agent's name, in %s", (_, parse) => {
  const read = (typed: string, names = ["reviewer", "gpt-4.1"]) => readAgentName(parse(typed, COMMANDS), names);

  it.each([
    ["@reviewer is #7 safe?", "reviewer", "is #7 safe?"],
    ["ask @Reviewer: is #7 safe?", "reviewer", "is #7 safe?"],
    ["ask `@gpt-4.1` why?", "gpt-4.1", "why?"],
    ["is #7 safe? --agent Reviewer", "reviewer", "is #7 safe?"],
    ["ask --agent=@nobody why is that?", "nobody", "why is that?"],
    ["@alice says so --agent reviewer", "reviewer", "@alice says so"],
    ["@reviewr why?", "reviewr", "why?"],
    ["@nobody", "nobody", ""],
    ["@none", "none", ""],
    ["--agent none", "none", ""],
    ["ask --agent reviewer", "reviewer", ""],
  ])("is read from %j", (typed, name, text) => expect(read(typed)).toEqual({ name, text }));

  it.each([
    "@Alice says that it is broken",
    "why did @reviewer say so?",
    "@reviewer/core fails to install",
    "@reviewer's comment is unclear",
    "what does the --agent flag do",
  ])("is not in %j", (text) => expect(read(text)).toEqual({ text }));

  it("may be a person's, so the sentence is answered, with the list of agents if there are any", () => {
    const text = "@alice says that it is broken";
    expect(read(text)).toEqual({ text, notice: expect.stringContaining("has `@reviewer`, `@gpt-4.1`.") });
    expect(read(text, [])).toEqual({ text });
  });
});

it("refuses --agent for a command that would ignore it", () => {
  expect(() => parseCommand("review #7 --agent reviewer", COMMANDS)).toThrow("`review` cannot use a custom agent");
});

it.each([
  [undefined, undefined, undefined],
  [[], undefined, []],
  [["read_file", "web_fetch"], ["read_file", "run_command"], ["read_file"]],
  [["notes/*"], ["notes/env", "other/*"], ["notes/env"]],
])("allows of %j and %j only %j", (a, b, both) => {
  expect([commonTools(a, b), commonTools(b, a)]).toEqual([both, both]);
});

describe("a conversation's agent", () => {
  const AGENT = ".github/agents/reviewer.md";
  let github, model, run;
  useTaskRunner((runner) => {
    ({ github, model } = runner);
    const ports = ({ agent }) => ({
      workspace: {},
      inbox: { listen() {} },
      agent: {
        ...agent,
        turn: (options, work) =>
          agent.turn(options, (session) => work({ ...session, resumed: async () => false, snapshot: async () => "" })),
      },
    });
    run = (text, options) => runner.run(text, { ...options, ports });
    github.commit("acme/shop", {
      [AGENT]: "Look for races.",
      ".github/agents/inner.md": "---\nuser-invocable: false\n---\nHelp other agents.",
    });
  });

  it("is chosen without a model request, and stops the turn once its file is broken", async () => {
    expect(await run("@reviewer")).toMatchObject({ data: { agent: "reviewer" }, usage: { requests: 0 } });
    expect((await run("why?")).data.agent).toBe("reviewer");
    github.commit("acme/shop", { [AGENT]: "Look for races. ".repeat(2000) });
    const refused = await run("why?");
    expect(refused.error.message).toMatch(/uses `@reviewer`.*cannot be used.*`@none`/);
    expect(refused.usage.requests).toBe(0);
    expect(await run("@none why?")).toMatchObject({ status: "succeeded", data: { agent: undefined } });
  });

  it("cannot be one that is not for users", async () => {
    expect((await run("@inner why?")).error.message).toContain("user-invocable");
  });

  it("does not reach a channel from a private turn", async () => {
    await run("@reviewer why? --private", { thread: {} });
    expect(model.requests.at(-1).system).toContain("Look for races.");
    await run("why?", { thread: {} });
    expect(model.requests.at(-1).system).not.toContain("Look for races.");
  });
});
