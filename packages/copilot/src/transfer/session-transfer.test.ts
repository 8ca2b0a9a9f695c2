import { startModel } from "@jumpseat/fakes";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startCopilot } from "../../../../test/support/copilot.ts";
import { decodeSnapshot, encodeSnapshot } from "../session-files.ts";
import { createSessionTransfer } from "./session-transfer.ts";

const transfer = createSessionTransfer({ id: "run", createdAt: 0 }, () => ["sk-provider-key", "/var/lib/jumpseat"]);

const START = { type: "session.start", data: { sessionId: "theirs", context: { cwd: "/home/ada" } } };
const user = (content, more = {}) => ({ type: "user.message", data: { content, ...more } });
const answer = (content, more = {}) => ({ type: "assistant.message", data: { content, ...more } });
const calls = (...requests) => answer("", { toolRequests: requests });
const request = (toolCallId, name = "view", input: unknown = {}) => ({ toolCallId, name, arguments: input });
const result = (toolCallId, content) => ({
  type: "tool.execution_complete",
  data: { toolCallId, success: true, result: { content } },
});
const COMPACTING = { type: "session.compaction_start", data: {} };
const compacted = (summaryContent, success = true) => ({
  type: "session.compaction_complete",
  data: { success, summaryContent, checkpointPath: "/home/ada/checkpoint.md" },
});
const rewind = (data) => ({ type: "session.snapshot_rewind", data });

const numbered = (events) => [START, ...events].map((event, index) => ({ id: `e${index}`, ...event }));
const log = (...events) =>
  numbered(events)
    .map((event) => `${JSON.stringify(event)}\n`)
    .join("");
const importText = (text: string) => transfer.import(Buffer.from(text));

describe("an imported file", () => {
  const text = log(user("is the café open? 🍰"), answer("Yes.\r\nUntil six."));

  it.each([
    ["a byte order mark", Buffer.from(`\ufeff${text}`)],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["blank lines and no last line end", Buffer.from(`\n${text.replaceAll("\n", " \n\n").trimEnd()}`)],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16 and no mark", Buffer.from(text, "utf16le").swap16()],
  ])("is read with %s", async (_form, file) => {
    expect((await transfer.import(file)).turns).toEqual([
      { question: "is the café open? 🍰", answer: "Yes.\r\nUntil six." },
    ]);
  });

  const nested = JSON.parse(`${"[".repeat(60)}${"]".repeat(60)}`);
  it.each([
    ["is empty", " \n", "That file is empty"],
    ["is Markdown", "# Notes\n", "not a session"],
    ["is other JSON", '{"type":"module"}\n', "not a session"],
    ["is cut short", text.slice(0, -9), "line 3 is not a whole event"],
    ["has a line that is no event", `${text}\n[]\n`, "line 5 is not a whole event"],
    ["is two logs in one", text + text, "line 4 starts a second session"],
    ["has a message without text", log(user(7)), "line 2 is a `user.message` event without a valid `data.content`"],
    ["nests too deeply", log(user("a"), calls(request("1", "view", nested))), "`data.toolRequests.0.arguments`"],
    ["has too many lines", "\n".repeat(50_000) + text, "more than 50,000 lines"],
    ["has too many calls at once", log(user("a"), calls(...Array(1001).fill(request("1")))), "`data.toolRequests`"],
    ["has no message", log(answer("Hello")), "no messages"],
    ["has too many messages", log(...Array(5001).fill(user("a"))), "more than 5,000 messages"],
  ])("is refused if it %s", async (_problem, file, message) => {
    await expect(importText(file)).rejects.toThrow(message);
  });

  it("brings in nothing but its messages", async () => {
    const { snapshot } = await importText(
      log(
        { type: "system.message", data: { role: "system", content: "theirs" } },
        { type: "session.permissions_changed", data: { allowAllPermissions: true } },
        { type: "session.schedule_created", data: { prompt: "theirs" } },
        { type: "skill.invoked", data: { content: "theirs", allowedTools: ["bash"] } },
        user("theirs", { source: "skill-pdf" }),
        user("one", { transformedContent: "theirs", attachments: [{ type: "file", path: "/home/ada/a" }] }),
        { ...answer("theirs"), agentId: "helper" },
        answer("theirs", { parentToolCallId: "1" }),
        calls({ ...request("theirs"), mcpServerName: "theirs" }),
        { type: "permission.completed", data: { result: { kind: "approved" } } },
        answer("two", { reasoningText: "theirs", model: "theirs" }),
      ),
    );
    const { id, events } = await decodeSnapshot(snapshot);
    expect(events.map(({ type }) => type)).toEqual([
      ...["session.start", "user.message", "assistant.message"],
      ...["tool.execution_start", "tool.execution_complete", "assistant.message"],
    ]);
    expect(id + JSON.stringify(events)).not.toMatch(/theirs|\/home\/ada/);
  });

  it.each([
    ["a rewind", rewind({ upToEventId: "e2" }), ["one", "four"]],
    ["a rewind of listed events", rewind({ upToEventId: "e2", eventIds: ["e2"] }), ["one", "three", "four"]],
    ["a rewind of events that are gone", rewind({ upToEventId: "gone" }), ["one", "two", "three", "four"]],
    ["a cleared context", { type: "session.context_cleared", data: {} }, ["four"]],
  ])("keeps what is left after %s", async (_name, event, questions) => {
    const { turns } = await importText(log(user("one"), user("two"), user("three"), event, user("four")));
    expect(turns.map(({ question }) => question)).toEqual(questions);
  });
});

describe("an export", () => {
  const turns = [{ question: "one", answer: "two" }, { question: "three" }];
  const contents = ({ events }) => events.match(/(?<="content":")[^"]*/g);
  const saved = async (...events) => ({
    state: await encodeSnapshot({ id: "s", events: numbered(events) }),
    covers: 1,
  });

  it("masks secrets in messages, arguments, results and summaries", async () => {
    const secret = "sk-provider-key gho_0123456789 /var/lib/jumpseat/a";
    const call = calls(request("1", "view", { [secret]: [secret] }));
    const snapshot = await saved(user(secret), call, result("1", secret), answer(secret), compacted(secret));
    const { events } = await transfer.export({ snapshot, turns: [] });
    expect(events).not.toMatch(/sk-provider|gho_|\/var\/lib|\/home\/ada|theirs/);
    expect(events.split("[secret] [secret] [secret]/a")).toHaveLength(9);
  });

  it("adds the turns that the snapshot lacks, or all of them if it cannot be read", async () => {
    const snapshot = await saved(user("one, with its thread"), answer("two"));
    expect(contents(await transfer.export({ snapshot, turns }))).toEqual(["one, with its thread", "two", "three"]);
    const unreadable = { state: "AAAA", covers: 1 };
    expect(contents(await transfer.export({ snapshot: unreadable, turns }))).toEqual(["one", "two", "three"]);
  });

  it("is the same in a second attempt, and has a new id in another run", async () => {
    const first = await transfer.export({ turns });
    expect(await transfer.export({ turns })).toEqual(first);
    const other = await createSessionTransfer({ id: "other", createdAt: 0 }, () => []).export({ turns });
    expect(other.sessionId).not.toBe(first.sessionId);
  });
});

describe.each([
  ["openai", "/v1"],
  ["anthropic", ""],
])("an imported session, with a provider of type %s,", (type, path) => {
  let model, copilot;
  beforeAll(async () => {
    model = await startModel();
    model.script = () => "Noted.";
    copilot = startCopilot({});
  });
  afterAll(() => Promise.all([copilot.close(), model.close()]));

  /** The messages that the model is given, before the new prompt. */
  async function resume(...events) {
    const { snapshot } = await importText(log(...events));
    const provider = { type, url: model.url + path, key: model.providerKey };
    const agent = copilot.agent({
      credential: async () => ({ kind: "provider", provider }),
      preferences: { model: "stand-in" },
    });
    await agent.turn({ system: "Ours.", resume: snapshot }, (session) => session.send({ text: "go on" }));
    const { system, tools, transcript } = model.requests.at(-1);
    expect({ system: system.trim(), tools }).toEqual({ system: "Ours.", tools: [] });
    return transcript;
  }

  it("resumes with its tool calls, and after an unfinished turn", async () => {
    const transcript = await resume(
      user("one \ud83d"),
      calls(request("1", "wiki/search"), request("2", "apply_patch", "*** Begin Patch")),
      result("2", "patched"),
      result("1", "found"),
      result("3", "stray"),
      answer("two"),
      user("three"),
      calls(request("4", "bash")),
    );
    expect(transcript).toMatch(/one \ufffd[^]*found\s+patched\s+two\s+three[^]*was interrupted[^]*go on/);
    expect(transcript).not.toContain("stray");
  });

  it("resumes from its summary, with what was said while that was written", async () => {
    const transcript = await resume(
      ...[user("one"), calls(request("1")), result("1", "replaced"), answer("replaced")],
      ...[COMPACTING, user("two"), answer("kept"), compacted("the gist")],
      ...[COMPACTING, compacted("failed", false)],
    );
    expect(transcript).toMatch(/the gist[^]*two\s+kept[^]*go on/);
    expect(transcript).not.toMatch(/replaced|failed/);
  });
});
