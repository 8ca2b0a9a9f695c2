import { MINUTE } from "@jumpseat/core";
import { startDiscord } from "@jumpseat/fakes";
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { checkDiscordToken, discordSurfaces } from "../index.ts";
import { discordAdapter } from "./adapter.ts";

const TASKS = [{ name: "ask", forms: [["<text>", "Ask"]] }];
const LOG = { name: "app.log", mediaType: "text/plain", content: "disk full" };
const ALERT = {
  title: "Checkout is down",
  url: "https://status.example.com/7",
  description: "Since <t:1700000000:R>",
  fields: [{ name: "Region", value: "eu-1" }],
  footer: { text: "Monitor" },
};
const ALERT_TEXT =
  "**[Checkout is down](https://status.example.com/7)**\nSince 2023-11-14T22:13:20Z\n**Region**: eu-1\nMonitor";

let discord, requests, options, stored;
const kv = { get: async ({ key }) => stored.get(key), set: async ({ key }, value) => void stored.set(key, value) };

/** Connects a real adapter to the fake. Its request service accepts everything, even a repeated key. */
async function connect() {
  const submit = async (request) => {
    requests.push(request);
    return { outcome: "accepted", runId: "r1", audience: "thread" };
  };
  const adapter = discordAdapter(options, TASKS, { submit }, { info() {}, warn() {}, error() {} }, kv);
  adapter.start();
  onTestFinished(() => adapter.stop());
  await expect.poll(adapter.notReadyReason).toBeUndefined();
  return adapter;
}

/** Returns the requests that `action` causes. Events arrive in order, so a last mention marks their end. */
async function requestsFrom(action) {
  requests = [];
  await action();
  await discord.mention("end", { channel: "elsewhere" });
  await expect.poll(() => requests.some(({ text }) => text === "end")).toBe(true);
  return requests.filter(({ text }) => text !== "end");
}

const surfaceFor = (request) => discordSurfaces(options, kv)(request, { id: "r1", direct: false });

async function historyOf(thread) {
  const [request] = await requestsFrom(() => discord.mention("why?", { thread }));
  return surfaceFor(request).history(thread);
}

beforeEach(async () => {
  discord = await startDiscord({ rateLimits: false });
  const { DISCORD_TOKEN: token, DISCORD_API_URL: apiUrl } = discord.env();
  options = { token, apiUrl };
  [requests, stored] = [[], new Map()];
  onTestFinished(() => discord.close());
});
afterEach(() => void vi.useRealTimers());

describe("a message", () => {
  beforeEach(async () => void (await connect()));

  it("quotes the message that it replies to, with its files, unless that was deleted", async () => {
    const { id } = await discord.message("The cart shows NaN", { user: "U2", files: [LOG] });
    expect(await requestsFrom(() => discord.mention("fix this", { replyTo: id }))).toMatchObject([
      { text: "fix this", quoted: [{ author: "u2", text: "The cart shows NaN", attachments: [{ name: "app.log" }] }] },
    ]);
    const reply = await discord.message("look", { replyTo: id });
    discord.deleteMessage(id);
    const [request] = await requestsFrom(() => discord.edit(reply.id, `<@${discord.botUserId}> look`));
    expect(request).not.toHaveProperty("quoted");
  });

  it("quotes a forward, alone or with the comment that follows it", async () => {
    const { id } = await discord.alert({ embeds: [ALERT] }, { channel: "alerts" });
    const quoted = [{ author: "Forwarded message", text: ALERT_TEXT }];
    await discord.forward(id, { direct: true });
    await expect.poll(() => requests).toMatchObject([{ text: "", quoted }]);

    const seen = await requestsFrom(async () => {
      await discord.forward(id);
      await discord.mention("someone else", { user: "U2" });
      await discord.mention("what is this?");
      await discord.mention("another matter");
    });
    expect(seen.map((request) => request.quoted)).toEqual([undefined, quoted, undefined]);
  });

  it("quotes its link previews, and is not lost to one in an unknown format", async () => {
    const embeds = [{ provider: { name: "Status" }, ...ALERT }, { type: "gifv" }, { title: 7 }];
    const [{ quoted }] = await requestsFrom(() => discord.mention("see https://status.example.com/7", { embeds }));
    expect(quoted).toEqual([{ author: "Status", text: ALERT_TEXT }]);
  });

  it("names users, roles and channels, and no name reads as an option or an issue", async () => {
    await discord.message("hello", { user: "U3" });
    const [role, odd] = [discord.addRole("on-call"), discord.addRole("`x --yes #5")];
    const [ops, year] = [discord.addChannel("ops"), discord.addChannel("2024-plans")];
    const text = `<@${discord.idOf("U3")}> <@&${role}> <@&${odd}> <#${ops}> <#${year}> <#42>`;
    const [request] = await requestsFrom(() => discord.mention(`ask ${text}`));
    const named = '@u3 @on-call @x -yes 5 #ops channel "2024-plans" #unknown-channel';
    expect(request.text).toBe(`ask ${named}`);
    expect(await historyOf((await discord.message(text)).id)).toMatchObject([{ text: named }]);
  });

  it("is left alone in a thread when it replies to another person", async () => {
    const { ts: thread } = await discord.message("root");
    const [person, alert] = [
      await discord.message("hm", { thread, user: "U2" }),
      await discord.alert({ text: "500" }, { thread }),
    ];
    await requestsFrom(() => undefined);
    const seen = await requestsFrom(async () => {
      await discord.message("do you agree?", { thread, replyTo: person.id });
      await discord.message("and this?", { thread, replyTo: alert.id });
    });
    expect(seen).toMatchObject([{ text: "and this?", overheard: true, quoted: [{ author: "alerts", text: "500" }] }]);
  });
});

describe("an edit", () => {
  beforeEach(async () => void (await connect()));
  const addMention = (id, text = "help me") => discord.edit(id, `<@${discord.botUserId}> ${text}`);

  it("that adds the mention runs once, under the key of the message", async () => {
    const { id } = await discord.message("help me");
    expect(await requestsFrom(() => addMention(id))).toMatchObject([{ key: `discord:post:${id}`, text: "help me" }]);
    expect(await requestsFrom(() => addMention(id, "help me now"))).toEqual([]);
  });

  it("starts nothing for an old or answered message, a link preview or a text without the mention", async () => {
    const [old, plain] = [await discord.message("old", { ageMs: 61 * MINUTE }), await discord.message("plain")];
    const answered = await discord.mention("answered");
    await requestsFrom(() => undefined);
    const seen = await requestsFrom(() => {
      addMention(old.id);
      addMention(answered.id);
      discord.edit(plain.id, "still plain");
    });
    expect(seen).toEqual([]);
  });
});

describe("a thread's history", () => {
  beforeEach(async () => void (await connect()));

  it("has the alert that it began on, replies, forwards and files", async () => {
    const outside = await discord.message("Seen in staging too", { channel: "C2", files: [{ ...LOG, name: "b.log" }] });
    const { id: thread } = await discord.alert({ embeds: [ALERT] });
    const first = await discord.message("Here is the log", { thread, user: "U2", files: [LOG] });
    await discord.message("It is cut off", { thread, user: "U3", replyTo: first.id });
    await discord.forward(outside.id, { thread, user: "U3" });
    await requestsFrom(() => undefined);

    const posts = await historyOf(thread);
    expect(posts.map(({ author, text, attachments = [] }) => [author, text, attachments.length])).toEqual([
      ["alerts", ALERT_TEXT, 0],
      ["u2", "Here is the log\n[file: app.log]", 1],
      ["u3", "> **u2:**\n> Here is the log\n\nIt is cut off", 0],
      ["u3", "> **Forwarded message:**\n> Seen in staging too\n[file: b.log]", 1],
    ]);
    const bytes = await surfaceFor({ requester: { id: "cli" } }).download(posts[1].attachments[0]);
    expect(Buffer.from(bytes).toString()).toBe("disk full");
  });

  it("reads an alert made of components, and finds it when the channel does not give it", async () => {
    await discord.message("hello", { user: "U3", channel: "C2" });
    const graph = { url: "https://cdn.discordapp.com/attachments/1/2/graph.png?ex=1", content_type: "image/png" };
    const components = [
      {
        type: 9,
        components: [{ type: 10, content: `## Deploy failed\nOwner: <@${discord.idOf("U3")}>` }],
        accessory: { type: 2, style: 5, label: "Logs", url: "https://ci.example.com/9" },
      },
      { type: 14 },
      { type: 12, items: [{ media: graph, description: "Errors" }, { media: { url: "https://example.com/a.png" } }] },
    ];
    const { id } = await discord.alert({ layout: [{ type: 17, components }] });
    discord.fail({ match: `/messages/${id}`, status: 403, json: { code: 50001, message: "Missing Access" } });
    expect(await historyOf(id)).toMatchObject([
      {
        text: "## Deploy failed\nOwner: @u3\n[Logs](https://ci.example.com/9)\n[image: Errors]\n[file: graph.png]",
        attachments: [{ name: "graph.png", mediaType: "image/png", url: graph.url }],
      },
    ]);
  });
});

describe("a forum", () => {
  beforeEach(async () => void (await connect()));
  const startPost = (text) => discord.forumPost(discord.addForum("help"), "The cart shows NaN", text);

  it("has a mention in a post's first message answered in the post, with its title", async () => {
    const [request] = await requestsFrom(() => startPost(`<@${discord.botUserId}> why?`));
    expect(request).toMatchObject({ text: "why?", quoted: [{ text: "Title of this post: The cart shows NaN" }] });
    const surface = surfaceFor(request);
    await surface.post(await surface.open("k"), { text: "A coupon.", footer: [] }, "k0");
    expect(discord.replies(request.place.details.post)).toMatchObject([{ text: "A coupon." }]);
  });

  it("gives a later mention the post's first message as context", async () => {
    const { ts } = await startPost("Since Tuesday");
    await requestsFrom(() => undefined);
    expect(await historyOf(ts)).toMatchObject([{ text: "Since Tuesday" }]);
  });
});

describe("a private note", () => {
  const NOTE = { text: "secret", footer: [] };
  const webhookStatuses = () =>
    discord.calls.filter(({ path }) => path.includes("/webhooks/")).map((call) => call.status);
  beforeEach(async () => void (await connect()));

  async function startCommand(fault) {
    discord.fail({ match: "/callback", ...fault });
    void discord.command("ask why");
    await expect.poll(() => requests).toHaveLength(1);
    return requests[0];
  }

  it("waits for the gateway's response without calling the interaction's webhook", async () => {
    let respond;
    const request = await startCommand({ heldUntil: new Promise((resolve) => (respond = resolve)) });
    const read = vi.spyOn(kv, "get");
    onTestFinished(() => read.mockRestore());
    const sending = surfaceFor(request).postEphemeral(NOTE);
    await expect.poll(() => read.mock.calls.length).toBeGreaterThan(1);
    expect(webhookStatuses()).toEqual([]);
    respond();
    await sending;
    expect(discord.ephemeral).toMatchObject([{ text: "secret" }]);
  });

  it("never calls a webhook again after a 404, even from another worker", async () => {
    const request = await startCommand({ status: 500 });
    await surfaceFor(request).open("k");
    await surfaceFor(request).postEphemeral(NOTE);
    expect(webhookStatuses()).toEqual([404]);
    expect(discord.directReplies("U1")).toMatchObject([{ text: "secret" }]);
  });

  it("does not try an interaction that has expired", async () => {
    const { id: post } = await discord.message("old", { ageMs: 16 * MINUTE });
    const place = { channel: discord.channel, details: { application: discord.botUserId, token: "t", post } };
    await surfaceFor({ requester: { id: `discord:${discord.user}` }, place }).postEphemeral(NOTE);
    expect([webhookStatuses(), discord.directReplies("U1").length]).toEqual([[], 1]);
  });

  it.each([
    ["50007", () => discord.closeDirectMessages("U1", 50007)],
    ["50278", () => discord.closeDirectMessages("U1", 50278)],
    ["50278 for the channel", () => discord.fail({ match: "/channels", status: 400, json: { code: 50278 } })],
  ])("becomes a notice in the channel when Discord refuses it with %s", async (_, refuse) => {
    const [request] = await requestsFrom(() => discord.mention("login"));
    refuse();
    await expect(surfaceFor(request).postEphemeral(NOTE)).rejects.toThrow("cannot send you a direct message");
    expect(discord.roots("C1")).toMatchObject([{ text: expect.stringContaining("privacy settings") }]);
  });
});

it.each([
  [{ status: 400, json: { code: 200000, message: "Blocked" } }, "AutoMod"],
  [{ status: 413, json: { code: 40005, message: "Too large" } }, "larger than Discord allows"],
  [{ status: 403 }, "A proxy or firewall answered 403"],
])("names the cause of the refusal %j", async (fault, cause) => {
  discord.fail(fault);
  const surface = surfaceFor({ requester: { id: "cli" }, place: { channel: discord.channel } });
  await expect(surface.post(discord.channel, { text: "Hi", footer: [] }, "k")).rejects.toThrow(cause);
});

describe("the message command", () => {
  const choose = (id) => discord.messageCommand("Ask Jumpseat", id);

  it("asks what to do, and answers in a thread on the message, with no privileged intent", async () => {
    discord.messageContent = false;
    await connect();
    const { id } = await discord.alert({ embeds: [ALERT] });
    const [request] = await requestsFrom(async () => (await choose(id)).submit("why?"));
    expect(request).toMatchObject({ text: "why?", isMessage: true, quoted: [{ author: "alerts", text: ALERT_TEXT }] });
    expect(discord.ephemeral).toMatchObject([{ text: "I am answering in a thread on that message." }]);

    const surface = surfaceFor(request);
    expect(await surface.history(id)).toEqual([]);
    expect([await surface.open("k"), await surface.open("k")]).toEqual([id, id]);
    expect(discord.replies(id)).toMatchObject([{ text: "`why?`", footer: "Asked by u1" }]);
  });

  it("answers in place in a thread, and summarizes if the modal is left empty", async () => {
    await connect();
    const { ts: thread } = await discord.message("root");
    const { id } = await discord.alert({ text: "500" }, { thread });
    const [request] = await requestsFrom(async () => (await choose(id)).submit(""));
    expect([request.text, await surfaceFor(request).open("k")]).toEqual(["summarize this", thread]);
  });

  it("outlives a restart, and gives back the text of a modal that has expired", async () => {
    const adapter = await connect();
    const { id } = await discord.message("The cart shows NaN");
    const expired = await choose(id);
    stored.clear();
    const open = await choose(id);
    await adapter.stop();
    await connect();
    const seen = await requestsFrom(() => Promise.all([open.submit("why?"), expired.submit("a long question")]));
    expect(seen).toMatchObject([{ text: "why?", quoted: [{ text: "The cart shows NaN" }] }]);
    expect(discord.ephemeral.map(({ text }) => text)).toContainEqual(
      expect.stringMatching(/expired.*a long question/s),
    );
  });

  it("refuses a message that only its reader can see", async () => {
    await connect();
    const { id } = await discord.message("Your code is 1234");
    discord.messages.at(-1).flags = 1 << 6;
    expect(await choose(id)).toBeUndefined();
    expect(discord.ephemeral[0].text).toContain("Only you can see that message");
  });
});

describe("without the Message Content intent", () => {
  beforeEach(() => void (discord.messageContent = false));

  it("a reply still runs, and its author learns how to send the hidden message", async () => {
    await connect();
    const { id } = await discord.message("The cart shows NaN", { user: "U2" });
    const [request] = await requestsFrom(() => discord.mention("why?", { replyTo: id }));
    expect([request.text, request.quoted]).toEqual(["why?", undefined]);
    await expect.poll(() => discord.directReplies("U1")[0]?.text).toContain("**Apps**, then **Ask Jumpseat**");
  });

  it("the token's check says what the intent adds", async () => {
    const text = expect.stringMatching(/Message Content intent.*need no mention.*alerts.*Turn it on/);
    expect(await checkDiscordToken(options)).toEqual({ grade: "warning", text });
    discord.messageContent = true;
    expect(await checkDiscordToken(options)).toMatchObject({ grade: "good" });
  });
});

it("fails the token's check while interactions go to an endpoint", async () => {
  discord.setInteractionsEndpoint("https://example.com/interactions");
  const text = expect.stringContaining("Interactions Endpoint URL");
  expect(await checkDiscordToken(options)).toEqual({ grade: "failure", text });
});

it("starts nothing when Discord adds a link preview to a mention that was missed", async () => {
  const { id } = await discord.mention("see https://status.example.com/7");
  await connect();
  expect(await requestsFrom(() => discord.unfurl(id, [ALERT]))).toEqual([]);
});

it("renews the typing indicator until it is stopped", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const stop = surfaceFor({ requester: { id: "cli" } }).showWorking(discord.channel);
  const running = vi.getTimerCount();
  vi.advanceTimersByTime(9000);
  stop();
  expect(vi.getTimerCount()).toBe(running - 1);
  vi.useRealTimers();
  await expect.poll(() => discord.typing).toEqual([discord.channel, discord.channel]);
});
