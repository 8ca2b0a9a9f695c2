import { resolve } from "node:path";
import { expect, it } from "vitest";
import { sharedWorld } from "../support/fixtures.ts";
import { answeredThread, call, startThread, usingTools } from "../support/threads.ts";

let world, slack, github, model;
const notes = { command: process.execPath, args: [resolve("test/support/mcp-server.js")] };
sharedWorld({ config: { mcpServers: { notes } } }, (made) => {
  ({ slack, github, model } = world = made);
  model.addModel("careful-1");
  github.commit("acme/shop", {
    ".github/agents/Reviewer.agent.md": "---\ntools: [read]\nmodel: [absent-1, careful-1]\n---\nLook for races.",
    ".github/agents/clerk.md": "---\ntools: [github/issue_write, notes/env]\nmodel: absent-1\n---\nFile issues.",
    ".github/skills/refunds/SKILL.md": "---\ndescription: How refunds work\nallowed-tools: shell\n---\nSee the rates.",
    ".github/skills/refunds/references/rates.md": "The fee is 3%.",
  });
});

const last = () => model.requests.at(-1);

it("keeps a custom agent, with its tools, its model and the skills, until the conversation leaves it", async () => {
  model.script = usingTools(
    call("load_skill", { name: "refunds" }),
    call("load_skill", { name: "refunds", file: "references/rates.md" }),
  );
  const thread = await answeredThread(world, "@reviewer what does a refund cost?");
  expect(thread.texts()).toEqual([expect.stringMatching(/See the rates[^]*cannot run[^]*The fee is 3%/)]);
  expect(model.requests[0].transcript).toContain("refunds: How refunds work");
  expect(model.requests[0].transcript).not.toContain("See the rates");
  expect(JSON.stringify(slack.replies(thread.ts))).toContain("agent reviewer");

  model.script = () => "An answer.";
  await world.untilEnded(() => thread.say("and then? --agent nobody"));
  expect(thread.texts().at(-1)).toContain("`@clerk`");
  await world.untilEnded(() => thread.say("and then?"));
  expect(last()).toMatchObject({ model: "careful-1", system: expect.stringContaining("Look for races.") });
  expect(last().tools.toSorted()).toEqual(["list_structure", "load_skill", "read_file"]);

  await world.untilEnded(() => thread.say("--agent none"));
  expect(thread.texts().at(-1)).toContain("no custom agent");
  await world.untilEnded(() => thread.say("and now?"));
  expect(last().system).not.toContain("Look for races.");
  expect(last().model).not.toBe("careful-1");
  expect(last().tools).toEqual(expect.arrayContaining(["run_command", "web_fetch", "notes-env"]));
});

it("still asks before a custom agent uses an MCP tool, and says when its model is not available", async () => {
  model.script = usingTools(call("notes-env"));
  const thread = await startThread(world, "take a look --agent @Clerk");
  await world.untilEnded(() => thread.press("Deny"));
  expect(last().tools.toSorted()).toEqual(["create_issue", "load_skill", "notes-env", "update_issue"]);
  expect(thread.texts()).toEqual([expect.stringMatching(/did not allow[^]*no model `absent-1`/)]);
});
