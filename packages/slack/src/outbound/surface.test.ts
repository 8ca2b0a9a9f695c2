import {
  splitMarkdown,
  STOP,
  type RequestService,
  type Log,
  type Message,
  type PlacedRequest,
  type ButtonPress,
  type Request,
  type Submission,
} from "@jumpseat/core";
import { startSlack, type FakeSlack } from "@jumpseat/fakes";
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { loadSlackAdapter, slackSurfaces } from "../index.ts";
import { escapeMentions } from "../text.ts";

const ignore = () => undefined;
const log: Log = { debug: ignore, info: ignore, warn: ignore, error: ignore, child: () => log };
const growing = (text: string, more?: Partial<Message>): Message => ({
  text,
  footer: [{ text: "Working…" }],
  growing: true,
  ...more,
});
const final = (text: string): Message => ({ text, footer: [{ text: "#1", url: "https://github.com/a/b/issues/1" }] });

let slack: FakeSlack;
let surfaces: ReturnType<typeof slackSurfaces>;
let requests: Request[];
let presses: ButtonPress[];
let answer: Submission;
let stop: () => Promise<void>;

beforeEach(async () => {
  slack = await startSlack({ rateLimits: false });
  const env = slack.env("socket");
  const options = { apiUrl: env.SLACK_API_URL, botToken: env.SLACK_BOT_TOKEN, appToken: env.SLACK_APP_TOKEN };
  [requests, presses, answer] = [[], [], { outcome: "accepted", runId: "r1" }];
  const requestService: RequestService = {
    submit: (request) => (requests.push(request), Promise.resolve(answer)),
    press: (press) => (presses.push(press), Promise.resolve(answer)),
  };
  surfaces = slackSurfaces(options, log);
  const adapter = await loadSlackAdapter(options, requestService, log, {});
  adapter.start();
  stop = () => adapter.stop();
  await expect.poll(() => adapter.notReadyReason(), { interval: 5 }).toBeUndefined();
});
afterEach(async () => {
  await stop();
  await slack.close();
});

function lastRequest(): PlacedRequest {
  const request = requests[requests.length - 1];
  if (!request.place) throw new Error("The request has no place.");
  return { ...request, place: request.place };
}

async function mentionBot(from?: Parameters<FakeSlack["mention"]>[1], direct = false) {
  const { ts = "" } = await slack.mention("hi", from);
  const surface = surfaces(lastRequest(), { id: "r1", direct });
  return { surface, ts, thread: await surface.open("root", false) };
}

const chatCalls = () => slack.calls.flatMap(({ path }) => /chat\.(\w+)/.exec(path)?.[1] ?? []);

describe("a growing message", () => {
  it("streams text, steps and a button, and ends as exactly the final message", async () => {
    const { surface, thread, ts } = await mentionBot();
    const id = await surface.post(thread, growing("", { buttons: [STOP] }), "k");
    const steps = [{ id: "1", label: "Read a.ts", state: "running" as const }];
    await surface.edit(thread, id, growing("One", { buttons: [STOP], steps }));
    expect(slack.replies(ts)).toMatchObject([{ text: "One", steps: "Read a.ts", buttons: ["Stop"], streaming: true }]);
    await surface.edit(thread, id, final("One two"));
    expect(slack.replies(ts)).toMatchObject([{ text: "One two", steps: "", buttons: [], streaming: false }]);
    expect(chatCalls()).toEqual(["startStream", "appendStream", "stopStream", "update"]);
  });

  it("only appends, and pings nobody, when mentions and fences come a character at a time", async () => {
    const { surface, thread, ts } = await mentionBot();
    const text = "Hi <@U2> @here <!channel> <!-- a 😀\n\n```ts\nlet a;\n\nlet b;\n```\n\nDone.";
    const upTo = (end: number) => splitMarkdown(escapeMentions(text.slice(0, end)), 11_500)[0];
    const id = await surface.post(thread, growing(upTo(1)), "k");
    for (let end = 2; end <= text.length; end++) await surface.edit(thread, id, growing(upTo(end)));
    expect(slack.replies(ts)).toMatchObject([{ text: escapeMentions(text), streaming: true }]);
    expect(slack.pings).toEqual([]);
  });

  it.each([
    ["five silent minutes in a stream", () => slack.expireStreams()],
    ["an append whose reply is lost", () => slack.fail({ match: "appendStream", loseReply: true })],
  ])("falls back to edits after %s", async (_, interrupt) => {
    const { surface, thread, ts } = await mentionBot();
    const id = await surface.post(thread, growing("One"), "k");
    interrupt();
    await surface.edit(thread, id, growing("One two"));
    await surface.edit(thread, id, growing("One two three"));
    expect(slack.replies(ts)).toMatchObject([{ text: "One two three", streaming: false }]);
  });

  it.each([0, 1])("is stopped before Slack ends it, while idle and after %i failed calls", async (failures) => {
    const { surface, thread, ts } = await mentionBot();
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const id = await surface.post(thread, growing("One"), "k");
    if (failures > 0) slack.fail({ match: "stopStream", json: { ok: false, error: "internal_error" } });
    vi.advanceTimersByTime(240_000);
    const [reply] = slack.replies(ts);
    await vi.waitFor(
      () => {
        if (failures > 0) vi.advanceTimersByTime(1000);
        expect(reply.streaming).toBe(false);
      },
      { interval: 10, timeout: 5000 },
    );
    vi.advanceTimersByTime(60_000);
    vi.useRealTimers();
    expect(reply.expired).toBeUndefined();
    await surface.edit(thread, id, growing("One two"));
    expect(reply.text).toBe("One two");
  });

  it.each([
    ["has no streaming", () => void (slack.streaming = false)],
    ["answers 429", () => slack.fail({ match: "startStream", status: 429, headers: { "retry-after": "60" } })],
  ])("is posted without streaming when Slack %s, and later runs skip the attempt", async (_, refuse) => {
    refuse();
    for (const { surface, thread, ts } of [await mentionBot(), await mentionBot()]) {
      await surface.post(thread, growing("One", { steps: [{ id: "1", label: "Read", state: "done" }] }), "k");
      expect(slack.replies(ts)).toMatchObject([{ text: "One", steps: "✓ Read", footer: "Working…" }]);
    }
    expect(chatCalls()).toEqual(["startStream", "postMessage", "postMessage"]);
  });

  it("is found and finished by a second attempt when the reply to its start was lost", async () => {
    const { surface, thread, ts } = await mentionBot();
    slack.fail({ match: "startStream", loseReply: true });
    await expect(surface.post(thread, growing("One"), "k")).rejects.toMatchObject({ failure: { kind: "unsure" } });
    const second = surfaces(lastRequest(), { id: "r1", direct: false });
    expect(await second.find(thread, "other")).toBeUndefined();
    await second.edit(thread, (await second.find(thread, "k")) ?? "", final("Two"));
    expect(slack.replies(ts)).toMatchObject([{ text: "Two", streaming: false }]);
  });
});

it.each(["msg_blocks_too_long", "block_mismatch"])("edits with plain text after %s", async (error) => {
  const { surface, thread, ts } = await mentionBot();
  const id = await surface.post(thread, final("One"), "k");
  slack.fail({ match: "chat.update", json: { ok: false, error } });
  await surface.edit(thread, id, final("**Two**"));
  expect(slack.replies(ts)).toMatchObject([{ text: "**Two**", blocks: [{ type: "rich_text" }, { type: "context" }] }]);
});

it.each([
  ["token_expired", { kind: "refused", hint: expect.stringContaining("SLACK_BOT_TOKEN") }],
  ["restricted_action_thread_locked", { kind: "refused", hint: expect.stringContaining("locked") }],
  ["something_new", { kind: "refused", hint: expect.not.stringMatching(/try again/i) }],
  ["team_added_to_org", { kind: "unsure" }],
])("tells whether trying again can help after %s", async (error, failure) => {
  const { surface, thread } = await mentionBot();
  slack.fail({ match: "postMessage", json: { ok: false, error } });
  await expect(surface.post(thread, final("One"), "k")).rejects.toMatchObject({ failure });
});

it("pings the requester with a question, and privately refuses another user's button press", async () => {
  const { surface, thread, ts } = await mentionBot();
  await surface.post(
    thread,
    { text: "May I?", footer: [], notify: true, buttons: [{ label: "Allow", action: "a: 1" }] },
    "k",
  );
  expect(slack.pings).toEqual(["<@U1>"]);
  answer = { outcome: "refused", code: "forbidden", message: "Not yours." };
  expect(await slack.press(slack.replies(ts)[0], "Allow", { user: "U2" })).toMatchObject({ acknowledged: true });
  expect(presses).toMatchObject([{ runId: "r1", action: "a: 1", requester: { id: "slack:U2" }, place: { thread } }]);
  await expect.poll(() => slack.ephemeral).toEqual([{ user: "U2", channel: "C1", text: "Not yours." }]);
});

it("answers a private request in direct messages, and says so in the channel", async () => {
  const { thread } = await mentionBot({}, true);
  expect(thread).toBe(`DU1/${slack.roots("DU1")[0].ts}`);
  expect(slack.ephemeral).toEqual([{ user: "U1", channel: "C1", text: "I am answering in your direct messages." }]);
});

it("starts a thread for an operator's request", async () => {
  const request: PlacedRequest = {
    key: "k",
    requester: { id: "cli", kind: "operator" },
    text: "triage",
    place: { platform: "slack", channel: "C2" },
  };
  await surfaces(request, { id: "r1", direct: false }).open("root", false);
  expect(slack.roots("C2")).toMatchObject([{ text: "`triage`", footer: "Asked by cli" }]);
});

it("shows a notice in a direct message where the user wrote", async () => {
  answer = { outcome: "accepted", runId: "r1", notice: "It waits its turn." };
  const { ts = "" } = await slack.directMessage("one");
  await slack.directMessage("two", { thread: ts });
  await expect.poll(() => [slack.roots("DU1").length, slack.replies(ts).length]).toEqual([1, 1]);
});

it("submits a message without a mention only if it is a person's thread reply addressed to nobody", async () => {
  const { ts: thread } = await slack.message("top");
  for (const text of ["<@U2> you?", "and <@UBOT>?", "go on"]) await slack.message(text, { thread });
  await slack.message("beep", { thread, botId: "B2" });
  expect(requests).toMatchObject([{ text: "go on", overheard: true, place: { thread: `C1/${thread}` } }]);
});

it("reads the start and the end of a long thread, up to the request", async () => {
  slack.names.set("U1", "Pat");
  const first = await mentionBot();
  await first.surface.post(first.thread, final("a".repeat(700)), "k");
  for (let count = 1; count <= 210; count++) await slack.message(`${count} &amp;`, { thread: first.ts });
  const { surface, thread } = await mentionBot({ thread: first.ts });
  await slack.message("later", { thread: first.ts });

  const posts = await surface.history(thread);
  expect(posts).toHaveLength(200);
  expect(posts[1]).toMatchObject({ own: true, text: `${"a".repeat(700)}\n\nhttps://github.com/a/b/issues/1` });
  expect(posts.at(-1)).toMatchObject({ own: false, author: "Pat", text: "210 &" });
  slack.addChannel({ id: "C1", member: false });
  expect(await surface.history(thread)).toEqual([]);
});

it("uploads a file once when the reply is lost", async () => {
  const { surface, thread, ts } = await mentionBot();
  const file = { name: "report.md", content: "# Café\r\n" };
  slack.fail({ match: "completeUpload", loseReply: true });
  await expect(surface.upload(thread, file, false)).rejects.toMatchObject({ failure: { kind: "unsure" } });
  await surface.upload(thread, file, true);
  expect(slack.files).toEqual([{ channel: "C1", thread: ts, ...file }]);
});

it("downloads an attachment from Slack alone, within the limit", async () => {
  const files = ["hello", Buffer.alloc(10 * 2 ** 20 + 1)].map((content) => ({
    name: "a.txt",
    mediaType: "text/plain",
    content,
  }));
  const { surface } = await mentionBot({ files });
  const [small, large] = lastRequest().attachments ?? [];
  expect(Buffer.from(await surface.download(small)).toString()).toBe("hello");
  await expect(surface.download({ ...large, bytes: 1 })).rejects.toThrow("10 MB");

  const other = await startSlack();
  onTestFinished(() => other.close());
  await expect(surface.download({ ...small, url: other.url })).rejects.toThrow("not stored in Slack");
  slack.fail({ match: "files-pri", status: 302, headers: { location: other.url } });
  await expect(surface.download(small)).rejects.toThrow("files:read");
  expect(other.calls).toEqual([]);

  const unscoped = slackSurfaces({ apiUrl: slack.url, botToken: "xoxb-other" }, log)(lastRequest(), {
    id: "r1",
    direct: false,
  });
  await expect(unscoped.download(small)).rejects.toThrow("files:read");
});
