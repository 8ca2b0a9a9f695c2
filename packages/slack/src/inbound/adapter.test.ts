import { startSlack } from "@jumpseat/fakes";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { checkBotToken, loadSlackAdapter, slackManifest, slackSurfaces } from "../index.ts";

const ignore = () => undefined;
const log = { debug: ignore, info: ignore, warn: ignore, error: ignore, child: () => log };
const LOG_FILE = { name: "app.log", mediaType: "text/plain", content: "TypeError" };
const manifest = slackManifest();
const RELEASED_SCOPES = manifest.oauth_config.scopes.bot.filter((scope) => scope !== "usergroups:read");

let slack, options, adapter, requests, answer, stored;

beforeEach(async () => {
  slack = await startSlack({ rateLimits: false });
  const env = slack.env("socket");
  options = { apiUrl: env.SLACK_API_URL, botToken: env.SLACK_BOT_TOKEN, appToken: env.SLACK_APP_TOKEN };
  [requests, answer, stored] = [[], { outcome: "accepted", runId: "r1" }, new Map()];
  const submit = (request) => (requests.push(request), Promise.resolve(answer));
  const kv = {
    get: ({ key }) => Promise.resolve(stored.get(key)),
    set: ({ key }, value) => Promise.resolve(void stored.set(key, value)),
  };
  adapter = await loadSlackAdapter(options, { submit }, log, kv);
  adapter.start();
  slack.names.set("U1", "Pat").set("U3", "Sam Lee");
  await expect.poll(() => adapter.notReadyReason(), { interval: 5 }).toBeUndefined();
});
afterEach(async () => {
  await adapter.stop();
  await slack.close();
});

const lastSurface = (direct = false) => slackSurfaces(options, log)(requests.at(-1), { id: "r1", direct });
const callsTo = (method) => slack.calls.filter(({ path }) => method.test(path));

it.each(["", "is this ours?"])("quotes a forwarded message with the comment %j", async (comment) => {
  const { ts } = await slack.message("Checkout fails", { user: "U3", files: [LOG_FILE] });
  await slack.directMessage(comment, { forward: ts });
  const quoted = [{ author: "Sam Lee", text: "Checkout fails", attachments: [{ name: "app.log" }] }];
  expect(requests).toMatchObject([{ text: comment, quoted }]);
});

it("gives the history an alert, names, and files that can be downloaded", async () => {
  const extra = { username: "Monitor", attachments: [{ title: "Disk full" }] };
  const { ts: thread } = await slack.message("", { botId: "B2", extra });
  await slack.message("<@U1> see this", { thread, user: "U3", files: [LOG_FILE] });
  await slack.mention("why?", { thread });
  const surface = lastSurface();
  const posts = await surface.history(`C1/${thread}`);
  expect(posts).toMatchObject([
    { author: "Monitor", text: "Disk full" },
    { author: "Sam Lee", text: "@Pat see this\n[file: app.log]" },
  ]);
  expect(Buffer.from(await surface.download(posts[1].attachments[0])).toString()).toBe("TypeError");
});

describe("mentions", () => {
  beforeEach(() => {
    slack.groups.set("S1", "oncall");
    slack.addChannel({ id: "C2", name: "ops" });
    slack.addChannel({ id: "C3", name: "merger", private: true });
  });

  it("become names, except for a private channel", async () => {
    await slack.mention("ask <@U3> or <!subteam^S1> in <#C2|> or <#C3>");
    expect(requests[0].text).toBe("ask @Sam Lee or @oncall in #ops or #C3");
  });

  it("cost no lookup in a message without any, and one for each name otherwise", async () => {
    await slack.mention("summarize #1");
    expect(callsTo(/info|list/)).toEqual([]);
    for (const text of ["<@U3> <@U3>", "<@U3>"]) await slack.mention(text);
    expect(callsTo(/info|list/)).toHaveLength(1);
  });

  it("stay ids when the lookup fails or its scope is missing", async () => {
    slack.grant(RELEASED_SCOPES);
    slack.fail({ match: "users.info", status: 500 });
    await slack.mention("ask <@U3> or <!subteam^S1> in <#C2>");
    expect(requests[0].text).toBe("ask @U3 or @S1 in #ops");
  });

  it("cannot add an option, a reference or code formatting to a request", async () => {
    slack.names.set("U4", "Jo-Ann ` --repo a/b —yes ＃12");
    await slack.mention("tell <@U4> in <#C4|2024-incidents>");
    expect(requests[0].text).toBe("tell @Jo-Ann repo a b yes 12 in channel 2024-incidents");
  });
});

describe("an edit", () => {
  it("that adds the mention is submitted under the post's one key", async () => {
    const { ts } = await slack.message("summarize #1");
    await slack.edit(ts, "summarize #2");
    expect(requests).toEqual([]);
    await slack.edit(ts, "<@UBOT> summarize #2");
    expect(new Set(requests.map(({ key, text }) => `${key} ${text}`))).toEqual(
      new Set([`slack:post:C1:${ts} summarize #2`]),
    );
  });

  it("of an old post counts only if it adds the mention", async () => {
    const message = { user: "U1", ts: "1000.000001", text: "<@UBOT> fix #1", edited: { ts: "9000.000001" } };
    const change = (text) =>
      slack.event({ type: "message", subtype: "message_changed", channel: "C1", message, previous_message: { text } });
    await slack.event({ ...message, type: "app_mention", channel: "C1" });
    await change("<@UBOT> fix #2");
    expect(requests).toEqual([]);
    await change("fix #1");
    expect(requests).toMatchObject([{ text: "fix #1" }]);
  });
});

it.each(["USLACK", "USLACKBOT"])("ignores a direct message from %s", async (user) => {
  expect(await slack.directMessage("You were added to a channel", { user })).toMatchObject({ acknowledged: true });
  expect(requests).toEqual([]);
});

describe("the message shortcut", () => {
  async function useShortcut(text, from) {
    const { ts } = await slack.message(text, { user: "U3", ...from });
    await slack.shortcut(manifest.features.shortcuts[0].callback_id, ts);
    return ts;
  }

  it("quotes a long message whole, and says once in its thread who asked", async () => {
    const ts = await useShortcut("x".repeat(5000), { files: [LOG_FILE] });
    await slack.submitModal("fix <this>");
    const quoted = [{ author: "Sam Lee", text: `${"x".repeat(5000)}\n[file: app.log]`, attachments: [{ bytes: 9 }] }];
    expect(requests).toMatchObject([{ text: "fix <this>", isMessage: true, quoted, external: false }]);
    for (const again of [false, true]) expect(await lastSurface().open("root", again)).toBe(`C1/${ts}`);
    expect(slack.replies(ts)).toMatchObject([{ text: "`fix <this>`", footer: "Asked by Pat" }]);
  });

  it("posts nothing in the thread for a private request", async () => {
    const ts = await useShortcut("Leak");
    await slack.submitModal("is it bad? --private");
    expect(await lastSurface(true).open("root", false)).toMatch(/^DU1\//);
    expect(slack.replies(ts)).toEqual([]);
  });

  it.each(["DU3", "C9"])("answers in a direct message when the bot cannot post in %s", async (channel) => {
    slack.addChannel({ id: "C9", private: true, member: false });
    await useShortcut("Broken", { channel });
    await slack.submitModal("explain");
    expect(requests.at(-1).place).toMatchObject({ channel: "DU1", direct: true, thread: undefined });
    await expect.poll(() => slack.ephemeral).toMatchObject([{ channel, text: expect.stringContaining("cannot post") }]);
  });

  it("marks a shared channel, and keeps the modal open with a refusal or once expired", async () => {
    slack.addChannel({ id: "C1", shared: true });
    answer = { outcome: "refused", code: "forbidden", message: "Not here." };
    await useShortcut("Broken");
    expect((await slack.submitModal("explain")).body.errors).toEqual({ request: "Not here." });
    stored.clear();
    expect((await slack.submitModal("explain")).body.errors.request).toContain("expired");
    expect(requests).toMatchObject([{ external: true }]);
  });

  it("says so when the modal cannot open", async () => {
    slack.fail({ match: "views.open", status: 500 });
    await useShortcut("Broken");
    await expect.poll(() => slack.ephemeral[0]?.text).toContain("Try the shortcut again");
  });
});

it("shows the working status, and clears it even if that is asked before Slack has answered", async () => {
  const { ts } = await slack.mention("hi");
  const end = lastSurface().showWorking(`C1/${ts}`);
  await expect.poll(() => slack.statuses.get(ts)).toBe("is working…");
  end();
  lastSurface().showWorking(`C1/${ts}`)();
  await expect.poll(() => [callsTo(/setStatus/).length, slack.statuses.size]).toEqual([4, 0]);
});

it("knows the requester's time zone", async () => {
  slack.timeZones.set("U1", "Asia/Tokyo");
  await slack.mention("hi");
  const surface = lastSurface();
  await expect.poll(() => surface.timeZone()).toBe("Asia/Tokyo");
});

it("warns about what an install with the released scopes is missing", async () => {
  const check = () => checkBotToken(options.botToken, options.apiUrl, log);
  slack.grant(RELEASED_SCOPES);
  expect(await check()).toEqual({
    grade: "warning",
    text: expect.stringMatching(/usergroups:read \(the names.*shortcut.*reinstall/),
  });
  slack.grant(manifest.oauth_config.scopes.bot);
  expect(await check()).toMatchObject({ grade: "good" });
});
