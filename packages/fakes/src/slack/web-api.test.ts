import { type KnownBlock, LogLevel, WebClient } from "@slack/web-api";
import { afterEach, beforeEach, expect, test } from "vitest";
import { type FakeSlack, startSlack } from "./index.ts";

let slack: FakeSlack;
let client: WebClient;

const connect = (token?: string) =>
  new WebClient(token, {
    slackApiUrl: slack.env("http").SLACK_API_URL,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
    logLevel: LogLevel.ERROR,
  });
const markdown = (text: string): KnownBlock => ({ type: "markdown", text });
const context = (text: string): KnownBlock => ({ type: "context", elements: [{ type: "mrkdwn", text }] });
const failure = (error: string) => ({ data: { error } });

async function post(args: object = {}): Promise<string> {
  const { ts = "" } = await client.chat.postMessage({ channel: "C1", text: "hello", ...args });
  return ts;
}

beforeEach(async () => {
  slack = await startSlack();
  client = connect(slack.env("http").SLACK_BOT_TOKEN);
});
afterEach(() => slack.close());

test("an edited reply keeps its versions, and the pings of all of them", async () => {
  const root = await post({ unfurl_links: false, unfurl_media: false });
  const ts = await post({ thread_ts: root, blocks: [markdown("`<!here>`")] });
  await client.chat.update({ channel: "C1", ts, text: "x", blocks: [markdown("a"), markdown("b"), context("2 s")] });

  expect(slack.roots("C1")).toMatchObject([{ ts: root, text: "hello" }]);
  expect(slack.replies(root)).toMatchObject([
    { text: "a\n\nb", footer: "2 s", versions: [{ text: "`<!here>`" }, { text: "a\n\nb" }] },
  ]);
  expect(slack.pings).toEqual(["<!here>"]);
  expect(slack.unfurled).toEqual([ts]);
});

test.each([
  ["too much Markdown", { blocks: [markdown("a".repeat(6000)), markdown("a".repeat(6001))] }, "msg_blocks_too_long"],
  ["51 blocks", { blocks: Array.from({ length: 51 }, () => markdown("a")) }, "invalid_blocks"],
  ["a long footer", { blocks: [context("a".repeat(3001))] }, "invalid_blocks"],
  ["an empty block", { blocks: [markdown("")] }, "invalid_blocks"],
  ["nothing", { text: "", blocks: [] }, "no_text"],
  ["markdown_text with blocks", { text: "", markdown_text: "a", blocks: [markdown("a")] }, "markdown_text_conflict"],
])("a post of %s is refused", async (_, args, error) => {
  await expect(post(args)).rejects.toMatchObject(failure(error));
  expect(slack.messages).toEqual([]);
});

test.each([
  [{ member: false }, "not_in_channel"],
  [{ member: false, private: true }, "channel_not_found"],
  [{ archived: true }, "is_archived"],
])("a channel with %o answers %s", async (channel, error) => {
  slack.grant(["chat:write"]);
  slack.addChannel({ id: "C1", ...channel });
  await expect(post()).rejects.toMatchObject(failure(error));
});

test("a non-member may post in a public channel, and may upload only after joining", async () => {
  slack.addChannel({ id: "C1", member: false });
  const upload = () => client.filesUploadV2({ channel_id: "C1", filename: "a.md", content: "a" });
  await post();
  await expect(upload()).rejects.toMatchObject(failure("not_in_channel"));
  await client.conversations.join({ channel: "C1" });
  await upload();
  expect(slack.files).toHaveLength(1);
});

test("an update counts its text in bytes, and needs a live message", async () => {
  const ts = await post();
  const update = (text: string) => client.chat.update({ channel: "C1", ts, text });
  await update("é".repeat(2000));
  await expect(update("é".repeat(2001))).rejects.toMatchObject(failure("msg_too_long"));
  slack.deleteMessage(ts);
  await expect(update("a")).rejects.toMatchObject(failure("message_not_found"));
});

test("tokens and method names are checked", async () => {
  await expect(client.auth.test()).resolves.toMatchObject({ user_id: slack.botUserId });
  await expect(connect("xoxb-wrong").auth.test()).rejects.toMatchObject(failure("invalid_auth"));
  await expect(client.apps.connections.open()).rejects.toMatchObject(failure("not_allowed_token_type"));
  await expect(client.apiCall("chat.shout")).rejects.toMatchObject(failure("unknown_method"));
});

test("a flood of posts gets a 429 in its own channel only", async () => {
  const flood = async () => {
    for (let count = 0; count < 100; count++) await post();
  };
  await expect(flood()).rejects.toMatchObject({ retryAfter: 1 });
  expect(slack.roots("C1").length).toBeGreaterThanOrEqual(10);
  await post({ channel: "C2" });
  slack.rateLimits = false;
  await flood();
});

test("history and replies come in pages, with metadata only on request", async () => {
  const metadata = { event_type: "run", event_payload: { id: "r1" } };
  const [a, b, c] = [await post({ metadata }), await post(), await post()];
  const [x, y] = [await post({ thread_ts: a }), await post({ thread_ts: a })];

  const first = await client.conversations.history({ channel: "C1", limit: 2 });
  const last = await client.conversations.history({ channel: "C1", cursor: first.response_metadata?.next_cursor });
  expect(first).toMatchObject({ has_more: true, messages: [{ ts: c }, { ts: b }] });
  expect(last).toMatchObject({ has_more: false, messages: [{ ts: a, reply_count: 2 }] });
  expect(last.messages?.[0]).not.toHaveProperty("metadata");

  const thread = await client.conversations.replies({ channel: "C1", ts: a, oldest: x, include_all_metadata: true });
  expect(thread.messages).toMatchObject([{ ts: a, metadata }, { ts: y }]);
});
