import { Readable } from "node:stream";
import { loadSettings } from "@jumpseat/config";
import { idOf, MINUTE } from "@jumpseat/core";
import { loadDiscordAdapter } from "@jumpseat/discord";
import { startDiscord, startSlack } from "@jumpseat/fakes";
import { loadSlackAdapter, slackManifest } from "@jumpseat/slack";
import { expect, it, onTestFinished } from "vitest";
import { useStore } from "../../../../test/support/store.ts";
import { createRequestService } from "../intake/request-service.ts";
import { startWithCatchUp } from "./catch-up.ts";

const fresh = useStore();
const SETTINGS = loadSettings({ env: { GITHUB_TOKEN: "ghp_test" }, cwd: import.meta.dirname });

/** Runs gateways in this process, with the real adapter and intake, and records what they submit and log. */
async function gateways(platform, loadAdapter) {
  const { store, inRedis } = await fresh();
  const [submitted, logs] = [[], []];
  const write = (fields, msg) => logs.push({ ...fields, msg });
  const log = { debug() {}, info: write, warn: write, error: write, child: () => log };
  const intake = createRequestService(SETTINGS, store, log);
  const submit = async (request) => {
    const submission = await intake.submit(request);
    submitted.push({ ...request, ...submission });
    return submission;
  };
  const key = { key: `presence:${platform}`, ttlMs: MINUTE };
  return {
    store,
    inRedis,
    submitted,
    key,
    unread: () => logs.filter(({ msg }) => msg === "could not look for missed messages"),
    /** Starts a gateway, and waits until it is connected and has no gap left to search. */
    async start() {
      const [adapter, startedAt] = [await loadAdapter({ submit }, log, store.kv), Date.now()];
      const stop = startWithCatchUp(adapter, store, log);
      onTestFinished(stop);
      await expect
        .poll(async () => {
          const presence = await store.kv.get(key);
          return !adapter.notReadyReason() && presence?.seenAt >= startedAt && !presence.gap;
        })
        .toBe(true);
      return stop;
    },
  };
}

async function slackGateways() {
  const slack = await startSlack();
  onTestFinished(() => slack.close());
  const { SLACK_API_URL: apiUrl, SLACK_BOT_TOKEN: botToken, SLACK_APP_TOKEN: appToken } = slack.env("socket");
  return {
    slack,
    ...(await gateways("slack", (...rest) => loadSlackAdapter({ apiUrl, botToken, appToken }, ...rest))),
  };
}

it("submits what Slack could not deliver once, in order, with two gateways and the released scopes", async () => {
  const { slack, start, submitted, unread, store, inRedis } = await slackGateways();
  slack.grant(slackManifest().oauth_config.scopes.bot.filter((scope) => scope !== "im:read"));
  slack.addChannel({ id: "C2", shared: true });
  const { ts: thread } = await slack.mention("before the first start");
  const stop = await start();
  const live = await slack.directMessage("live");
  await slack.directMessage("thanks", { thread: live.ts });
  const old = await slack.mention("answered by an older release", { user: "U2" });
  await inRedis((redis) => redis.del(`jumpseat:shelf:handled:${idOf(`slack:post:C1:${old.ts}`)}`));
  const file = { name: "a.txt", mediaType: "text/plain", content: "a" };
  await slack.mention("too many files", { files: Array(6).fill(file) });
  await stop();
  expect(submitted.splice(0).map(({ outcome }) => outcome)).toEqual(["accepted", "ignored", "accepted", "refused"]);

  const reply = await slack.mention("passed to a run by an older release");
  const [{ order }] = await store.runs.list({ limit: 1 });
  await store.runs.send(order.id, `slack:post:C1:${reply.ts}`, { type: "message", runId: "", text: "" });
  const first = await slack.mention("one", { thread });
  await slack.edit((await slack.directMessage("tow")).ts, "two");
  await slack.mention("three", { channel: "C2" });
  await slack.directMessage("four", { user: "U2" });
  await slack.message("chatter", { thread });
  await slack.mention("from an app", { botId: "B2" });
  slack.fail({ match: "conversations.history", status: 429, headers: { "retry-after": "0" } });
  await Promise.all([start(), start()]);
  await first.redeliver();

  expect(submitted).toMatchObject([
    { text: "one", outcome: "accepted", place: { thread: `C1/${thread}` } },
    { text: "two", outcome: "accepted", place: { direct: true } },
    { text: "three", external: true },
    { text: "four", outcome: "accepted" },
    { text: "one", outcome: "duplicate" },
  ]);
  expect(unread()[0]).toMatchObject({
    what: expect.stringContaining("im:read"),
    reason: expect.stringContaining("missing_scope"),
  });
});

it("catches up after a dropped socket, but not after a restore", async () => {
  const { slack, start, submitted, store, inRedis } = await slackGateways();
  const stop = await start();
  slack.dropSockets();
  expect(await slack.directMessage("from a stranger", { user: "U9" })).toMatchObject({ acknowledged: false });
  await expect.poll(() => submitted).toMatchObject([{ text: "from a stranger", outcome: "accepted" }]);
  await stop();

  const backup = await Readable.from(store.archive.backup()).toArray();
  await slack.mention("after the backup");
  await inRedis((redis) => redis.flushall());
  await store.archive.restore(() => Readable.from(backup));
  await (
    await start()
  )();
  await start();
  expect(submitted).toHaveLength(1);
});

it("submits the last hour's Discord mentions and direct messages, and logs what it could not read", async () => {
  const discord = await startDiscord({ rateLimits: false });
  onTestFinished(() => discord.close());
  const { DISCORD_TOKEN: token, DISCORD_API_URL: apiUrl } = discord.env();
  const { start, submitted, unread, store, key } = await gateways("discord", (...rest) =>
    loadDiscordAdapter({ token, apiUrl }, [{ name: "ask", forms: [["<text>", "Ask"]] }], ...rest),
  );
  const stop = await start();
  const { id: thread } = await discord.mention("live");
  await expect.poll(() => submitted).toHaveLength(1);
  await stop();
  await store.kv.set(key, { since: 0, seenAt: Date.now() - 120 * MINUTE });

  await discord.mention("too old", { channel: "C2", ageMs: 61 * MINUTE });
  await discord.mention("one", { channel: "C2", ageMs: 59 * MINUTE });
  for (let index = 0; index < 100; index++) await discord.message("chatter", { channel: "C2" });
  await discord.message("two", { direct: true, ageMs: 2 * MINUTE });
  await discord.message(`<@&${discord.botRoleId}> three`, { thread, ageMs: MINUTE });
  await discord.message("overheard", { thread });
  await discord.forward(thread, { channel: "C2" });
  await discord.mention("four", { channel: "C2" });
  const { channel: closed } = await discord.mention("unreadable", { channel: "C3" });
  discord.deny(closed, "Read Message History");
  await start();

  expect(submitted.slice(1)).toMatchObject([
    { text: "one", outcome: "accepted" },
    { text: "two", outcome: "accepted", place: { direct: true } },
    { text: "three", outcome: "accepted", place: { thread } },
    { text: "four", outcome: "accepted", quoted: [{ text: expect.stringContaining("live") }] },
  ]);
  expect(unread().map(({ what }) => what)).toEqual([expect.stringContaining("messages before"), `channel ${closed}`]);
});
