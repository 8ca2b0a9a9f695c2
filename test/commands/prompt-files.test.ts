import { describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { sharedWorld } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";
import { answeredThread, call, startThread, usingTools } from "../support/threads.ts";
import { scriptedStream } from "../support/world.ts";

const NOTES = `---
description: Notes for a version
model: [No Such Model, writer]
tools: [read_issue, add_comment]
---
Write the notes for \${input:version:such as 4.2}.`;

describe("prompt files", () => {
  let world, model;
  sharedWorld({ discord: true, env: { JUMPSEAT_API_TOKEN: API_TOKEN } }, (made) => {
    ({ model } = world = made);
    Object.assign(world.env, world.github.webhookEnv());
    world.configure({ rules: [{ on: "issues.opened", run: "release-notes 5.0", to: "github", foldSeconds: 0 }] });
    model.addModel("writer");
    world.github.repo("acme/shop").push({
      ".github/prompts/Release-Notes.prompt.md": NOTES,
      ".github/prompts/audit.prompt.md": "---\nagent: auditor\n---\nAudit it.",
      ".github/prompts/look-at.prompt.md": "---\nagent: Careful Auditor\n---\nLook at ${file}.",
      ".github/instructions/prose.instructions.md": "---\napplyTo: '**/*.md'\n---\nWrap prose.",
      ".github/agents/runner.agent.md": "---\ntools: [run_command]\n---\nRun things.",
      ".github/prompts/broken.prompt.md": "",
      ".github/agents/auditor.agent.md":
        "---\nname: Careful Auditor\ntools: [read_issue, read_diff]\n---\nBe thorough.",
      ".github/agents/reader.agent.md": "---\ntools: [read_issue, read_file]\n---\nOnly read.",
    });
    world.github.addRepo({ name: "acme/payroll", private: true });
    world.github.repo("acme/payroll").push({ ".github/prompts/layoffs.prompt.md": "Plan them." });
  });
  const last = () => model.requests.at(-1);

  it("runs one in a thread with its model and tools, and goes on with a reply", async () => {
    model.script = () => "The notes.";
    const { ts } = await world.slack.message("Mention the marzipan fix", { user: "U2" });
    await world.untilEnded(() => world.slack.mention("RELEASE-notes 4.2", { thread: ts }));
    expect(last().prompt).toMatch(/marzipan[^]*Write the notes for 4\.2\./);
    expect([last().model, last().tools.toSorted()]).toEqual(["writer", ["add_comment", "read_issue"]]);

    await world.untilEnded(() => world.slack.message("release-notes are missing from 4.1, why?", { thread: ts }));
    expect(last().prompt).not.toContain("Write the notes");
    expect(last().transcript).toContain("Write the notes for 4.2.");
    expect(last()).toMatchObject({ model: "stand-in", tools: expect.arrayContaining(["run_command", "web_fetch"]) });
  });

  it("keeps the API's result for a prompt and for a word that names none, and refuses a missing input", async () => {
    const api = apiOf(world);
    model.script = ({ prompt, model: used }) => `${used}: ${/notes for \S+|weekly-digest now/.exec(prompt)?.[0]}`;
    expect((await api.run("release-notes version=4.2 --model stand-in")).data).toEqual({
      answer: "stand-in: notes for 4.2.",
    });
    expect((await api.run("weekly-digest now")).data).toEqual({ answer: "stand-in: weekly-digest now" });
    const before = model.requests.length;
    expect((await api.run("release-notes")).error).toEqual({
      code: "usage",
      message: "`release-notes` needs a value for `version` (`such as 4.2`). Type `release-notes <version>`.",
    });
    expect(model.requests).toHaveLength(before);
  });

  it("runs one as its agent, within the limits of the conversation's", async () => {
    const { data } = await apiOf(world).run("audit --agent reader");
    expect([data.agent, last().tools]).toEqual(["auditor", ["read_issue"]]);
    expect(last().system).toContain("Be thorough.");
  });

  it("runs one after `@agent`, with the instructions for its input and not for its own file", async () => {
    const api = apiOf(world);
    model.script = () => "Seen.";
    expect((await api.run("@reader look-at src/cart.js")).data.agent).toBe("auditor");
    expect(last().prompt).toContain("Look at src/cart.js.");
    expect(last().transcript).not.toContain("Wrap prose.");
    await api.run("look-at README.md");
    expect(last().system).toContain("Wrap prose.");
  });

  it("does not pass off an improvised answer as a prompt's, or let a prompt lift a turn's limits", async () => {
    const api = apiOf(world);
    model.script = () => "Improvised.";
    expect((await api.run("relase-notes 4.2")).error.message).toContain("Did you mean `release-notes`?");
    expect((await api.run("weekly-digest")).text).toContain("no prompt file `weekly-digest`");
    model.script = usingTools(call("run_command", { command: "release-notes 4.2" }));
    expect((await api.run("@runner what now?")).text).toContain("cannot run a prompt file");
  });

  it("fails with the cause if the file is broken or GitHub is down, and does not let the model improvise", async () => {
    const api = apiOf(world);
    const before = model.requests.length;
    expect((await api.run("broken")).error.message).toMatch(/broken\.prompt\.md.*It has no prompt text/);
    world.github.fail({ status: 503, times: Infinity });
    expect((await api.run("release-notes 4.2")).error.code).toBe("unavailable");
    expect(model.requests).toHaveLength(before);
  });

  it("runs one from a rule and from a comment, without the tools that need a press", async () => {
    const { github } = world;
    github.webhookUrl = `${world.programs[0].url}/webhooks/github`;
    model.script = () => "The notes of 5.0.";
    const opened = { action: "opened", issue: { number: 123, user: { login: "ada" } } };
    await world.untilEnded(() => github.repo("acme/shop").webhook("issues", opened).deliver());
    expect(last()).toMatchObject({ prompt: expect.stringContaining("notes for 5.0."), tools: ["read_issue"] });
    expect(github.botComments("acme/shop", 123)).toMatchObject([
      { text: expect.stringContaining("The notes of 5.0.") },
    ]);

    const comment = github.commented("acme/shop", 123, "/copilot Release-Notes 5.1", "ada");
    await world.untilEnded(() => github.deliver("issue_comment", comment));
    expect(last().prompt).toContain("notes for 5.1.");
  });

  it("completes and runs one in Discord, and hides those of a private repository", async () => {
    const { discord } = world;
    const choice = { name: "release-notes", value: "release-notes" };
    await expect.poll(() => discord.autocomplete("ask NOTES")).toEqual([choice]);
    await expect.poll(() => discord.autocomplete("help rel")).toEqual([choice]);
    expect(await discord.autocomplete("ask release notes")).toEqual([]);
    expect(await discord.autocomplete("ask lay --repo acme/payroll")).toEqual([]);
    expect(await world.ephemeralReply("help --repo acme/payroll")).not.toContain("layoffs");
    // The operator may read it, and so fills the cache.
    expect((await apiOf(world).run("help --repo acme/payroll")).text).toContain("layoffs");
    expect(await world.ephemeralReply("help layoffs --repo acme/payroll")).toContain("There is no command");

    await world.untilEnded(() => discord.command("ask release-notes 4.3"));
    expect(last().prompt).toContain("notes for 4.3.");
  });

  it("lets a conversation run one that exists, as a run of its own", async () => {
    const commands = ["weekly-digest", "release-notes 4.4"].map((command) => call("run_command", { command }));
    model.script = (request) => (request.model === "writer" ? "The notes of 4.4." : usingTools(...commands)(request));
    const thread = await answeredThread(world, "what would you tell people about 4.4?");
    await world.idle();
    expect(last().system).toContain("`release-notes`");
    expect(thread.texts().toSorted()).toEqual([
      expect.stringMatching(/^Result: That is not one of the commands[^]*The notes of 4\.4\./),
      expect.stringMatching(/^The notes of 4\.4\./),
    ]);
  });

  it("runs one after the turn in progress, and does not steer that turn with it", async () => {
    const stream = scriptedStream();
    model.script = ({ model: used }) => (used === "writer" ? "The notes of 4.5." : stream.answer);
    const thread = await startThread(world, "why?");
    stream.write("Because.");
    await waitFor(() => thread.texts().length > 0);
    const notices = world.slack.ephemeral.length;
    await thread.say("release-notes 4.5");
    await waitFor(() => world.slack.ephemeral[notices]);
    stream.end();
    await world.idle();
    expect(thread.texts()).toEqual([expect.stringContaining("Because."), expect.stringContaining("The notes of 4.5.")]);
  });
});
