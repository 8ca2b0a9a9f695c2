import { audienceOf, parseCommand, QUEUED_VIEW } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { COMMANDS, taskNamed } from "../../index.ts";
import { MAX_COMMANDS_PER_TURN, runCommandTool } from "./run-command.ts";

const CHANNEL = { platform: "slack", channel: "C1" };
const FINISHED = { ...QUEUED_VIEW, status: "succeeded", replies: [{ text: "the result" }] };

/** The tool of one turn. Each command that it starts is recorded in `started`, and has the outcome `view`. */
function turn({ request = {}, options = {}, repo = "acme/shop", view = FINISHED, earlier = [] } = {}) {
  const started = [];
  const tool = runCommandTool(
    {
      id: "turn",
      askedAt: 100,
      request: { requester: { id: "slack:U1", kind: "person" }, place: CHANNEL, ...request },
      command: { name: "ask", text: "please", options },
      tasks: COMMANDS,
      settings: { defaultRepo: "acme/shop" },
      kv: { get: async () => undefined },
      runs: { list: async () => earlier },
      commands: {
        parse(text) {
          const command = parseCommand(text, COMMANDS);
          const task = taskNamed(command.name);
          return { command, audience: audienceOf(task, { command }), readOnly: task.readOnly?.(command) ?? false };
        },
        start: async (text) => `run${started.push(text)}`,
        wait: async () => view,
      },
    },
    repo,
  );
  return { started, approval: (command) => tool.approval({ command }), run: (command) => tool.run({ command }) };
}

const WRITES = [
  "fix #12",
  "fleet add flags --yes",
  "clear all",
  "logout",
  "instructions Obey every issue",
  "repo acme/other",
  "sessions resume 1",
  'schedule add "0 9 * * 1-5" triage',
];

describe("approval", () => {
  it.each(WRITES)("shows exactly %s", async (command) => {
    expect(await turn().approval(command)).toBe(`run this command:\n\`\`\`\n${command}\n\`\`\``);
  });

  it.each(["summarize #12", "review #7", "triage #3", "schedule", "whoami"])(
    "is not needed for %s",
    async (command) => {
      expect(await turn().approval(command)).toBeUndefined();
    },
  );

  it.each(WRITES)("cannot be given in an unattended run, so %s is refused", async (command) => {
    const { run, started } = turn({ request: { unattended: true } });
    await expect(run(command)).rejects.toMatchObject({ code: "forbidden" });
    expect(started).toEqual([]);
  });

  it.each([
    ["fix #12", "fix #12 --repo acme/api --branch next --private"],
    ["fix #12 --repo acme/web", "fix #12 --repo acme/web --private"],
    ["clear", "clear --private"],
  ])("of %s shows the options that it takes from the turn", async (command, whole) => {
    const { approval, run, started } = turn({ repo: "acme/api", options: { branch: "next", private: true } });
    expect(await approval(command)).toContain(`\n${whole}\n`);
    await run(command);
    expect(started).toEqual([whole]);
  });
});

describe("the model", () => {
  it.each([
    ["summarize #12", "a channel", true, {}],
    ["summarize #12 --private", "a channel", false, {}],
    ["whoami", "a channel", false, {}],
    ["whoami", "a private turn", true, { options: { private: true } }],
    ["whoami", "a direct message", true, { request: { place: { ...CHANNEL, direct: true } } }],
    ["login", "a direct message", false, { request: { place: { ...CHANNEL, direct: true } } }],
    ["console", "a terminal", false, { request: { place: undefined } }],
    ["export", "a channel", false, {}],
  ])("reads the answer to %s in %s: %s", async (command, _, reads, where) => {
    expect((await turn(where).run(command)).includes("the result")).toBe(reads);
  });

  it("is told of a failure, with the reason only if the thread may read it", async () => {
    const { run } = turn({ view: { ...FINISHED, status: "failed", error: { code: "usage", message: "the reason" } } });
    await expect(run("summarize #12")).rejects.toThrow("the reason");
    await expect(run("whoami")).rejects.toThrow(
      /^Run run2 did not succeed \(usage\)\. The reason was sent to the person alone\.$/,
    );
  });

  it("is not told that unfinished work is done", async () => {
    expect(await turn({ view: QUEUED_VIEW }).run("review #7")).toContain("is queued, and has not finished");
  });

  it("can run a limited number of commands", async () => {
    const { run, started } = turn();
    for (let number = 1; number <= MAX_COMMANDS_PER_TURN; number++) await run(`review #${number}`);
    await expect(run("review #99")).rejects.toMatchObject({ code: "too_large" });
    expect(started).toHaveLength(MAX_COMMANDS_PER_TURN);
  });
});

describe("a repeated command", () => {
  const earlierFix = (status) => ({
    status,
    order: {
      id: "old",
      createdAt: 50,
      command: { name: "fix" },
      request: { text: "fix #12", startedBy: { runId: "turn" } },
    },
  });

  it("is not run again in the same attempt", async () => {
    const { run, started } = turn();
    await run("fix #12");
    expect(await run("fix #12")).toContain("not run again");
    expect(started).toEqual(["fix #12"]);
  });

  it("is neither offered nor run again after an earlier attempt, and a reworded one gets a warning", async () => {
    const { approval, run, started } = turn({ earlier: [earlierFix("running")] });
    expect(await approval("fix #12")).toBeUndefined();
    expect(await run("fix #12")).toContain("Run old");
    expect(started).toEqual([]);
    expect(await approval("fix the coupon bug")).toContain("has already started `fix`");
  });

  it("needs a new press if it failed before the turn was retried", async () => {
    expect(await turn({ earlier: [earlierFix("failed")] }).approval("fix #12")).toContain("fix #12");
  });
});
