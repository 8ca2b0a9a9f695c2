import { startSlack } from "@jumpseat/fakes";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { assertTokensAccepted, checkBotToken, loadSlackAdapter, slackManifest, slackSurfaces } from "../index.ts";

const ignore = () => undefined;
const log = { debug: ignore, info: ignore, warn: ignore, error: ignore, child: () => log };
const LOG_FILE = { name: "app.log", mediaType: "text/plain", content: "TypeError" };
const manifest = slackManifest();
const RELEASED_SCOPES = manifest.oauth_config.scopes.bot.filter(
  (scope) => !["usergroups:read", "channels:join", "im:read"].includes(scope),
);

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

  it.each(["D9", "C9"])("answers in a direct message when the bot cannot post in %s", async (channel) => {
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

describe("a command's private answer", () => {
  const help = { text: "**Usage**: `summarize <ref>` & [docs](https://example.com/?a=1&b=2)", footer: [] };

  it("shows in the acknowledgement and through the response URL", async () => {
    answer = { outcome: "refused", code: "usage", message: help.text };
    await slack.command("sumarize");
    await lastSurface().postEphemeral(help);
    expect(slack.ephemeral.map(({ text }) => text)).toEqual([help.text, help.text]);
    expect(callsTo(/chat\./)).toEqual([]);
  });

  it.each([{ status: 500 }, { status: 404 }])("goes through the Web API if that URL gives %o", async (fault) => {
    await slack.command("help");
    slack.fail({ match: "/commands/", times: Infinity, ...fault });
    await lastSurface().postEphemeral(help);
    expect(slack.ephemeral).toEqual([{ user: "U1", channel: "C1", text: help.text }]);
    slack.addChannel({ id: "C1", member: false });
    await lastSurface().postEphemeral(help);
    expect(slack.messages).toMatchObject([{ channel: "DU1", text: help.text }]);
  });
});

it.each([
  ["why is List<String> slow?", "why is List<String> slow?"],
  ["why is List&lt;String&gt; slow?", "why is List<String> slow?"],
])("reads the command %j whole", async (sent, typed) => {
  await slack.command(sent);
  expect(requests[0].text).toBe(typed);
});

it.each(["D9", "C8"])(
  "answers a command from %s, a conversation between people, in a direct message",
  async (channel) => {
    slack.addChannel({ id: "C8", name: "mpdm-pat--sam--kim-1", private: true, member: false });
    await slack.command("summarize #1", { channel });
    const thread = await lastSurface().open("root", false);
    expect(await lastSurface().open("root", true)).toBe(thread);
    expect(slack.roots("DU1").map(({ ts }) => `DU1/${ts}`)).toEqual([thread]);
    expect(slack.ephemeral[0]).toMatchObject({ channel, text: "I am answering in your direct messages." });
  },
);

describe("in a public channel that the bot is not in", () => {
  const report = { name: "report.md", content: "# Report" };
  beforeEach(() => slack.addChannel({ id: "C1", member: false }));

  it("joins, and so uploads and hears replies, also after it was removed", async () => {
    await slack.command("analyze");
    const surface = lastSurface();
    const thread = await surface.open("root", false);
    const [{ ts }] = slack.roots("C1");
    await slack.message("go on", { thread: ts });
    expect(requests.at(-1).text).toBe("go on");
    slack.addChannel({ id: "C1", member: false });
    await surface.upload(thread, report, false);
    expect(slack.files).toEqual([{ channel: "C1", thread: ts, ...report }]);
    expect(slack.ephemeral).toEqual([]);
  });

  it("answers with the released scopes, sends the file directly, and says so", async () => {
    slack.grant(RELEASED_SCOPES);
    await slack.command("analyze");
    const surface = lastSurface();
    const thread = await surface.open("root", false);
    await surface.open("another root", false);
    expect(slack.ephemeral).toMatchObject([{ text: expect.stringMatching(/not see replies.*channels:join/) }]);
    await surface.post(thread, { text: "Working", footer: [{ text: "…" }], growing: true }, "k");
    slack.fail({ match: "postMessage" });
    await expect(surface.upload(thread, report, false)).rejects.toMatchObject({ failure: { kind: "unsure" } });
    await surface.upload(thread, report, true);
    expect(slack.files).toMatchObject([{ channel: "DU1", ...report }]);
    expect(slack.replies(slack.roots("C1")[0].ts).map(({ text }) => text)).toEqual([
      "Working",
      expect.stringContaining("sent `report.md` to your direct messages"),
    ]);
  });

  it("stays out for a private request", async () => {
    await slack.command("analyze --private");
    await lastSurface(true).open("root", false);
    expect(callsTo(/join/)).toEqual([]);
  });
});

describe("the check of tokens at start", () => {
  it.each([
    ["SLACK_BOT_TOKEN", { botToken: "xoxb-wrong" }],
    ["SLACK_APP_TOKEN", { appToken: "xapp-wrong" }],
  ])("names a wrong %s", async (setting, wrong) => {
    await expect(assertTokensAccepted({ ...options, ...wrong }, log)).rejects.toMatchObject({
      code: "settings",
      message: expect.stringContaining(`Slack refused ${setting} (invalid_auth)`),
    });
  });

  it.each([
    { status: 503 },
    { loseReply: true },
    { status: 429, headers: { "retry-after": "1" } },
    { json: { ok: false, error: "service_unavailable" } },
  ])("does not take %o for a wrong token", async (fault) => {
    slack.fail({ match: "auth.test", times: 2, ...fault });
    await expect(assertTokensAccepted(options, log)).resolves.toBeUndefined();
    expect((await checkBotToken(options.botToken, options.apiUrl, log)).text).toContain("cannot be reached");
  });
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
    text: expect.stringMatching(/usergroups:read \(the names.*channels:join.*shortcut.*reinstall/),
  });
  slack.grant(manifest.oauth_config.scopes.bot);
  expect(await check()).toMatchObject({ grade: "good" });
});
