import { resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { sharedWorld } from "../support/fixtures.ts";
import { descendants } from "../support/processes.ts";
import { answeredThread, call, startThread, usingTools } from "../support/threads.ts";
import { scriptedStream } from "../support/world.ts";

const PIXEL = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);

let world, slack, github, model;
const config = {
  access: { admins: ["slack:U1"] },
  limits: { answerSeconds: 6 },
  mcpServers: {
    notes: {
      command: process.execPath,
      args: [resolve("test/support/mcp-server.js")],
      env: { NOTES_KEY: "for-notes" },
    },
  },
};
sharedWorld({ config }, (made) => {
  ({ slack, github, model } = world = made);
  github.commit("acme/shop", { "src/cart.ts": "export const total = 42;\n" });
});

const last = () => model.requests.at(-1);
const lastEphemeral = () => slack.ephemeral.at(-1)?.text;

/** Starts a thread, and returns while the answer to its first turn is still streaming. */
async function midTurn(from = {}) {
  const stream = scriptedStream();
  model.script = () => stream.answer;
  const thread = await startThread(world, "tell me a story", from);
  stream.write("Once upon a time");
  await expect.poll(thread.texts).toEqual([expect.stringContaining("Once upon a")]);
  model.script = () => "The next answer.";
  return { thread, stream, request: last() };
}

describe("a conversation", () => {
  it("continues without a new mention, also under a slash command, and only for the user who started it", async () => {
    await world.command("ask why does #123 fail on &lt;T&gt;?");
    expect(last().prompt).toMatch(/why does #123 fail on <T>\?$/);
    const thread = slack.roots("C1").at(-1).ts;
    const requests = model.requests.length;

    await slack.message("I wonder too", { thread, user: "U2" });
    await slack.message("<@U2> have a look", { thread });
    await world.untilEnded(() => slack.message("and since when?", { thread }));
    expect(model.requests).toHaveLength(requests + 1);
    expect(last().messages.map(({ role }) => role)).toEqual(["system", "user", "assistant", "user"]);
    expect(last().prompt).toContain("I wonder too");
    expect(slack.replies(thread).map(({ buttons }) => buttons)).toEqual([[], []]);
  });

  it("has the thread's earlier replies as context, and can summarize them", async () => {
    const { ts: thread } = await slack.message("The deploy is stuck", { user: "U2" });
    await slack.message("It is the migration", { user: "U3", thread });
    for (const text of ["what should we do?", "summarize thread"]) {
      await world.untilEnded(() => slack.mention(text, { thread }));
      expect(last().prompt).toMatch(/deploy is stuck[^]*the migration/);
    }
    expect(last().system).toContain("summarize a chat thread");
    expect((await world.command("summarize thread"))[0].text).toContain("Mention me inside one");
  });

  it("has the issue as context in a summary's thread", async () => {
    const thread = await answeredThread(world, "summarize #123");
    await world.untilEnded(() => thread.mention("when did it begin?", { user: "U2" }));
    expect(last().prompt).toContain("It began on Tuesday.");
  });

  it("reads the repository and its issues, and shows each step as it is taken", async () => {
    const stream = scriptedStream();
    const calls = [call("read_file", { path: "src/cart.ts" }), call("read_issue", { number: 123 }), stream.answer];
    model.script = usingTools(...calls);
    const thread = await startThread(world, "what is the total?");
    await expect.poll(() => thread.replies()[0]?.steps).toMatch(/src\/cart\.ts[^]*#123/);
    await expect
      .poll(() => last().toolResults)
      .toEqual([expect.stringContaining("total = 42"), expect.stringContaining("gives a 500")]);
    stream.write("It is 42.");
    await world.untilEnded(stream.end);
    expect(thread.replies()).toMatchObject([{ text: "It is 42.", buttons: [], streaming: false }]);
  });

  it("takes text files and images, and refuses what is past the limits or is neither", async () => {
    const file = (name, mediaType, content) => ({ name, mediaType, content });
    const log = file("app.log", "text/plain", Buffer.from("\ufeffdisk füll", "utf16le"));
    await answeredThread(world, "", { files: [log, file("shot.png", "image/png", PIXEL)] });
    expect(last().messages.at(-1)).toMatchObject({ images: 1, text: expect.stringContaining("disk füll") });

    // 「ディスクがいっぱいです。ファイルをさくじょしてください。」 in Shift JIS.
    const old = Buffer.from(
      "836683428358834e82aa82a282c182cf82a282c582b78142837483408343838b82f082b382ad82b682e582b582c482ad82be82b382a28142",
      "hex",
    );
    await answeredThread(world, "", { files: [file("old.log", "text/plain", old)] });
    expect(last().prompt).toContain("ディスクがいっぱいです。");

    const zip = await answeredThread(world, "look", {
      files: [file("a.zip", "application/zip", Buffer.from([80, 75, 3, 4, 0, 0, 0, 0, 9, 200]))],
    });
    expect(zip.texts()).toEqual([expect.stringContaining("I cannot read `a.zip`")]);
    await slack.mention("look", { files: Array(6).fill(log) });
    await expect.poll(lastEphemeral).toContain("5 attachments of 10 MB");
  });

  it("answers by direct message with --private", async () => {
    model.script = () => "For your eyes only.";
    await world.command("ask what is new --private", { user: "U7", channel: "C70" });
    expect(slack.messages.filter(({ channel }) => channel === "C70")).toEqual([]);
    expect(slack.replies(slack.roots("DU7")[0].ts)).toMatchObject([{ text: "For your eyes only." }]);
  });
});

describe("a message during a turn", () => {
  it("steers it, and is answered once", async () => {
    const { thread, stream } = await midTurn();
    await thread.say("make it about a cat");
    await expect.poll(lastEphemeral).toContain("passed this on");
    stream.end();
    await world.idle();
    expect(model.requests.filter(({ prompt }) => prompt.includes("about a cat"))).toHaveLength(1);
    expect(thread.texts().join("\n\n")).toBe("Once upon a time\n\nThe next answer.");
  });

  it("is queued if it cannot steer", async () => {
    const { thread, stream } = await midTurn();
    await thread.say("and another --model stand-in-large");
    await expect.poll(lastEphemeral).toContain("waits its turn");
    stream.end();
    await world.idle();
    expect(thread.texts()).toEqual(["Once upon a time", "The next answer."]);
    expect(last()).toMatchObject({ model: "stand-in-large", transcript: expect.stringContaining("Once upon a time") });
  });
});

describe("stopping", () => {
  it("by the button ends the model request, and only for the requester or an administrator", async () => {
    const { thread, request } = await midTurn({ user: "U2" });
    await thread.press("Stop", { user: "U3" });
    await expect.poll(lastEphemeral).toContain("Only the person who asked");
    expect(request.state).toBe("open");
    await world.untilEnded(() => thread.press("Stop", { user: "U1" }));
    await expect.poll(() => request.state).toBe("aborted");
    expect(thread.replies()).toMatchObject([{ text: "Once upon a time\n\n⏹️ Stopped.", buttons: [], footer: "" }]);

    await world.untilEnded(() => thread.say("go on"));
    expect(last().prompt).toContain("tell me a story");
  });

  it("by `stop` is listed by `tasks`, and `retry` runs it again in the same message", async () => {
    const from = { user: "U4" };
    const { thread, request } = await midTurn(from);
    expect(await world.ephemeralReply("tasks", from)).toMatch(/`ask tell me a story` \(\w+\): running/);
    expect(await world.ephemeralReply("stop")).toContain("nothing to stop");
    await thread.say("stop");
    await world.idle();
    await expect.poll(() => request.state).toBe("aborted");
    await expect.poll(thread.liveButtons).toEqual([]);

    const [{ ts }] = thread.replies();
    await slack.command("retry", from);
    await expect.poll(thread.replies).toMatchObject([{ ts, text: "The next answer.", buttons: [] }]);
    await expect
      .poll(() => world.logs.findLast(({ msg, attempt }) => msg === "run ended" && attempt === 2))
      .toBeDefined();
  });
});

describe("approvals", () => {
  const comment = (body) => call("add_comment", { number: 123, body });
  const comments = () => github.writes.length;

  it("can be given only by the requester, and describe the action", async () => {
    model.script = usingTools(comment("Fixed in main."));
    const before = comments();
    const thread = await startThread(world, "tell them");
    const question = await thread.withButton("Allow once");
    expect(question).toMatchObject({
      text: expect.stringMatching(/comment on acme\/shop#123[^]*Fixed in main\./),
      footer: "<@U1>",
    });
    await thread.press("Allow once", { user: "U2" });
    await expect.poll(lastEphemeral).toContain("Only the person who asked");
    expect(comments()).toBe(before);

    await world.untilEnded(() => thread.press("Allow once"));
    expect(comments()).toBe(before + 1);
    expect(thread.replies()).toMatchObject([{ text: expect.stringContaining("issuecomment"), buttons: [] }]);
    const audit = (await world.cli(["audit"])).stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(audit.slice(-3)).toMatchObject([
      { kind: "refusal", who: "slack:U2" },
      { kind: "approval", who: "slack:U1", what: "add_comment: Allow once" },
      { kind: "write", who: "slack:U1", what: expect.stringContaining("acme/shop#123") },
    ]);
  });

  it("show an issue's draft and open it after one press, which never covers the next", async () => {
    model.script = usingTools(call("create_issue", { title: "Coupons are ignored", body: "See the log." }));
    const before = comments();
    const thread = await startThread(world, "create an issue from this thread");
    const { text, buttons } = await thread.withButton("Allow once");
    expect(text).toMatch(/open an issue in `acme\/shop`[^]*Coupons are ignored[^]*See the log\.[^]*duplicates/);
    expect(JSON.stringify(buttons)).not.toContain("Always");
    expect(comments()).toBe(before);
    await world.untilEnded(() => thread.press("Allow once"));
    expect(comments()).toBe(before + 1);
    expect(thread.texts()).toEqual([expect.stringContaining("Opened acme/shop#")]);
  });

  it("are not given by a typed yes, and the reply says to press a button", async () => {
    model.script = (request) => (request.prompt.endsWith("tell them") ? comment("Done.") : "Noted.");
    const before = comments();
    const thread = await startThread(world, "tell them");
    await thread.withButton("Allow once");
    await thread.mention("yes");
    await expect.poll(lastEphemeral).toContain("Only a button");
    model.script = () => "Noted.";
    await world.untilEnded(() => thread.press("Deny"));
    await world.idle();
    expect(comments()).toBe(before);
  });

  it.each([
    ["Deny", (thread) => thread.press("Deny")],
    ["silence", () => undefined],
  ])("are refused by %s", async (_, answer) => {
    model.script = usingTools(comment("No."));
    const before = comments();
    const thread = await world.untilEnded(async () => {
      const started = await startThread(world, "tell them");
      await answer(started);
      return started;
    });
    expect(thread.replies()).toMatchObject([{ text: expect.stringContaining("did not allow"), buttons: [] }]);
    expect(comments()).toBe(before);
  });

  it("cover MCP tools and last for one conversation at most; MCP servers get no secrets and are stopped", async () => {
    const { child } = world.programs[0];
    const servers = () => descendants(child.pid).filter(({ command }) => command.includes("mcp-server"));
    model.script = usingTools(call("notes-env"));
    const thread = await startThread(world, "look");
    await thread.withButton("Deny");
    expect(servers()).not.toEqual([]);
    await world.untilEnded(() => thread.press("Always in this conversation"));
    await world.untilEnded(() => thread.say("again"));
    expect(thread.texts()).toEqual([expect.stringContaining("for-notes"), expect.stringContaining("for-notes")]);
    for (const name of ["SLACK_BOT_TOKEN", "GITHUB_TOKEN", "JUMPSEAT_PROVIDER_KEY"]) {
      expect(last().transcript).not.toContain(world.env[name]);
    }

    const other = await startThread(world, "look");
    await world.untilEnded(() => other.press("Deny"));
    expect(other.texts()).toEqual([expect.not.stringContaining("for-notes")]);
    await expect.poll(servers).toEqual([]);
  });

  it.each([
    ["a button", (thread) => thread.press("staging"), "staging"],
    ["a typed reply", (thread) => thread.say("my own laptop"), "my own laptop"],
  ])("let the agent's own question be answered by %s", async (_, answer, heard) => {
    model.script = usingTools(call("ask_user", { question: "Where?", choices: ["production", "staging"] }));
    const thread = await startThread(world, "deploy it");
    await thread.withButton("staging");
    await world.untilEnded(() => answer(thread));
    await world.idle();
    expect(thread.replies()).toMatchObject([{ text: expect.stringContaining(heard), buttons: [] }]);
  });
});

describe("managing conversations", () => {
  it("lists, resumes, exports and clears a person's own", async () => {
    const from = { user: "U5" };
    model.script = () => "Noted.";
    await answeredThread(world, "the word is marzipan", from);
    expect(await world.ephemeralReply("sessions", from)).toMatch(/^1\. `the word is marzipan`: 1 turn/);
    expect(await world.ephemeralReply("sessions", { user: "U6" })).toContain("no conversations");

    const thread = await answeredThread(world, "sessions resume 1", { ...from, channel: "C50" });
    await world.untilEnded(() => thread.say("which word?"));
    expect(last().transcript).toContain("marzipan");

    await world.untilEnded(() => thread.say("export"));
    expect(slack.files.at(-1)).toMatchObject({ channel: "DU5", name: expect.stringMatching(/\.md$/) });
    expect(String(slack.files.at(-1).content)).toMatch(
      /## You\n\nthe word is marzipan\n\n## Jumpseat\n\nNoted\.[^]*which word/,
    );

    await world.untilEnded(() => thread.mention("clear"));
    await world.untilEnded(() => thread.say("and now?"));
    expect(last().transcript).not.toMatch(/marzipan|which word/);
    expect(await world.ephemeralReply("tasks", from)).not.toContain("marzipan");
  });

  it("keeps later private turns of a resumed conversation out of the channel", async () => {
    const from = { user: "U7" };
    model.script = () => "Noted.";
    const { ts } = await world.untilEnded(() => slack.directMessage("the word is marzipan", from));
    const privately = (text) => world.untilEnded(() => slack.directMessage(text, { ...from, thread: ts }));
    const thread = await answeredThread(world, "sessions resume 1", { ...from, channel: "C51" });
    await privately("my salary is nougat");
    expect(last().transcript).toContain("marzipan");

    await world.untilEnded(() => thread.say("is toffee the word?"));
    expect(last().transcript).toContain("marzipan");
    expect(last().transcript).not.toContain("nougat");
    await privately("what do you know?");
    expect(last().transcript).toMatch(/nougat[^]*toffee/);
  });

  it("applies a person's instructions, model and effort to them alone", async () => {
    const from = { user: "U8" };
    await world.ephemeralReply("instructions Answer in German.", from);
    expect(await world.ephemeralReply("model", from)).toContain("`stand-in-large`");
    expect(await world.ephemeralReply("model stand-in-larg", from)).toContain("Did you mean `stand-in-large`?");
    await world.ephemeralReply("model stand-in-large high", from);
    await answeredThread(world, "summarize #123", from);
    expect(last()).toMatchObject({
      model: "stand-in-large",
      effort: "high",
      system: expect.stringContaining("in German"),
    });
    await answeredThread(world, "hello there", { user: "U9" });
    expect(last()).toMatchObject({ model: "stand-in", system: expect.not.stringContaining("in German") });
    expect(await world.ephemeralReply("instructions Be brief.", from)).toMatch(/Be brief\.[^]*Until now[^]*in German/);
    expect(await world.ephemeralReply("instructions none", from)).toMatch(/no standing[^]*Until now[^]*Be brief\./);
    expect(await world.ephemeralReply(`instructions ${"x".repeat(2001)}`, from)).toContain("2,000 characters");
  });
});
