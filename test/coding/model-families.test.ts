import { describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { create, isWriter, NO_WRITE_UP, remote } from "../support/fleet.ts";
import { answer, CART, finding, reviewing } from "../support/review.ts";
import { call, usingTools } from "../support/threads.ts";

/** The models of each service of the fake, with the API that each is reached by. */
const FAMILIES = {
  provider: { "gpt-5.4": "responses", "gpt-5.3-codex": "responses", "gemini-2.5-pro": "completions" },
  anthropic: { "claude-sonnet-4.5": "messages" },
  ollama: { "qwen3:8b": "completions" },
};

describe.each(Object.entries(FAMILIES))("through %s", (access, models) => {
  let world, api;
  const env = { JUMPSEAT_API_TOKEN: API_TOKEN };
  const config = { repos: { "acme/shop": { verify: "! grep -r BROKEN src" } } };
  sharedWorld({ access, env, config }, (made) => {
    [world, api] = [made, apiOf(made)];
    for (const name of Object.keys(models)) made.model.addModel(name);
    made.github.commit("acme/shop", { "src/total.js": "total = BUGGY;\n" });
    made.github.commit("acme/shop", { "src/pay.js": "pay(total);\n" }, { branch: "change-7" });
    made.github.addIssue("acme/shop", { number: 7, title: "Simplify coupons", files: [CART] });
  });

  describe.each(Object.entries(models))("%s", (name, dialect) => {
    /** Runs a command with this model, and checks that every request went to it in its own dialect. */
    async function run(command, script) {
      const { model } = world;
      model.requests.length = 0;
      model.script = async (request) => {
        const scripted = isWriter(request) ? NO_WRITE_UP : await script(request);
        const details = typeof scripted === "string" ? { text: scripted } : scripted;
        return { ...details, reasoning: "Let me weigh {this}." };
      };
      const result = await api.run(command.replace(" ", ` --model ${name} `));
      expect(new Set(model.requests.map((request) => `${request.model} ${request.api}`))).toEqual(
        new Set([`${name} ${dialect}`]),
      );
      expect(result.text).not.toContain("weigh");
      return { ...result, last: model.requests.findLast((request) => !isWriter(request)) };
    }

    it("summarizes, converses with tools and reviews", async () => {
      const summary = await run("summarize #123", () => SUMMARY);
      expect(summary).toMatchObject({ status: "succeeded", last: { tools: [] } });
      expect(summary.text).toContain("The total turns negative.");

      const reply = await run("ask what is issue 123 about?", usingTools(call("read_issue", { number: 123 })));
      expect(reply).toMatchObject({ status: "succeeded", text: expect.stringContaining("It began on Tuesday.") });

      const review = await run("review #7", (request) =>
        request.toolResults.length > 0
          ? reviewing(() => answer(finding()))(request)
          : call("read_file", { path: "src/pay.js" }),
      );
      expect(review).toMatchObject({
        status: "succeeded",
        data: { findings: [{ title: "Negative total" }] },
        last: { tools: ["read_file", "search_files"], toolResults: [expect.stringContaining("pay(total);")] },
      });
    });

    it("fixes with each tool that it is offered, and goes on after calling one that it is not", async () => {
      const calls = [
        call("rg", { pattern: "BUGGY" }),
        call("grep", { pattern: "BUGGY" }),
        call("glob", { pattern: "src/*.js" }),
        call("view", { path: "src/total.js" }),
        call("edit", { path: "src/total.js", old_str: "BUGGY", new_str: "0" }),
        create("src/total.test.js"),
        call("bash", { command: "cat src/total.js" }),
      ];
      const { status, last } = await run("fix #123", ({ toolResults }) => calls[toolResults.length] ?? "Fixed.");
      expect(status).toBe("succeeded");
      expect(last.tools.toSorted()).toEqual(
        calls
          .slice(1)
          .map(({ toolCalls }) => toolCalls[0].name)
          .toSorted(),
      );
      const expected = [
        "'rg' does not exist",
        "src/total.js",
        "src/total.js",
        "BUGGY",
        "total.js",
        "total.test.js",
        "total = 0;",
      ];
      expect(last.toolResults).toEqual(expected.map((part) => expect.stringContaining(part)));
      const { head } = world.github.pulls("acme/shop").at(-1);
      expect(remote(world).file(head, "src/total.js")).toBe("total = 0;\n");
    });
  });

  if (access !== "provider") return;
  it("fails a fix that changed nothing because its last call was refused", async () => {
    world.model.script = ({ toolResults }) => (toolResults.length > 0 ? "Fixed." : call("apply_patch", { input: "" }));
    const { status, error } = await api.run("fix --model gpt-5.3-codex #123");
    expect([status, error.message]).toEqual(["failed", expect.stringMatching(/changed nothing.*apply_patch/)]);
  });
});
