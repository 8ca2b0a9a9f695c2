import { createHmac } from "node:crypto";
import { describe, expect, it } from "vitest";
import { sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { scriptedStream } from "../support/world.ts";

describe.each(["socket", "http"])("Slack over %s", (transport) => {
  let world, slack;
  sharedWorld(
    { transport, access: transport === "socket" ? "seat" : "provider" },
    (made) => ({ slack } = world = made),
  );

  it("posts a root at once, and streams the summary into one reply under it", async () => {
    const stream = scriptedStream();
    world.model.script = () => stream.answer;
    expect(await slack.command("summarize #123 --fresh", { channel: "C10" })).toMatchObject({ acknowledged: true });

    await expect.poll(() => slack.roots("C10")).toHaveLength(1);
    const [root] = slack.roots("C10");
    expect(root.text).toContain("summarize #123");
    const texts = () => slack.replies(root.ts).map(({ text }) => text.split("\n\n").at(-1));
    expect(texts()).toEqual([]);

    stream.write("Coupons break");
    await expect.poll(texts).toEqual(["Coupons break"]);
    stream.write(" the checkout.");
    await expect.poll(texts).toEqual(["Coupons break the checkout."]);
    await world.untilEnded(stream.end);

    const [reply, ...others] = slack.replies(root.ts);
    expect(others).toEqual([]);
    expect(reply.text).toBe("**Checkout fails with a coupon**\n\nCoupons break the checkout.");
    expect(reply.footer).toMatch(/^<http:\S+\/acme\/shop\/issues\/123\|acme\/shop#123> · stand-in · [\d.]+ s$/);
    expect(slack.unfurled).toEqual([]);
  });

  it.each(["mention", "directMessage"])("answers a %s in its thread", async (via) => {
    const { ts } = await world.untilEnded(() => slack[via]("summarize #123 --fresh"));
    expect(slack.replies(ts).map(({ text }) => text)).toEqual([expect.stringContaining(SUMMARY)]);
  });

  it("makes one run of an event that comes three times, marked retry 0, 1, 0", async () => {
    const sent = await slack.mention("summarize #123");
    for (const retry of [1, 0]) expect((await sent.redeliver(retry)).acknowledged).toBe(true);
    await expect.poll(() => world.logs.filter(({ msg }) => msg === "request duplicate").length).toBe(2);
    await world.idle();
    expect(slack.replies(sent.ts)).toHaveLength(1);
  });

  it("makes one run of a post that arrives as a direct message and as a mention", async () => {
    const text = `<@${slack.botUserId}> summarize #123`;
    const { ts, channel } = await world.untilEnded(() => slack.directMessage(text));
    await slack.event({ type: "app_mention", user: "U1", channel, ts, text });
    await expect.poll(() => world.logs.at(-1).msg).toBe("request duplicate");
    expect(slack.replies(ts)).toHaveLength(1);
  });

  it("runs a mention whose plain message event came first", async () => {
    const text = `<@${slack.botUserId}> summarize #123`;
    const { ts } = await slack.message(text);
    await world.untilEnded(() => slack.event({ type: "app_mention", user: "U1", channel: "C1", ts, text }));
    expect(slack.replies(ts)).toHaveLength(1);
  });

  it("runs a post once when it is edited to add the mention, and edited again", async () => {
    const { ts } = await slack.message("summarize #123");
    await world.untilEnded(() => slack.edit(ts, `<@${slack.botUserId}> summarize #123`));
    await slack.edit(ts, `<@${slack.botUserId}> summarize #123 --fresh`);
    await world.idle();
    expect(slack.replies(ts).map(({ text }) => text)).toEqual([expect.stringContaining(SUMMARY)]);
  });

  it("answers the message shortcut in that message's thread", async () => {
    const { ts } = await slack.message("Coupons are broken again", { user: "U2" });
    await slack.shortcut("ask_jumpseat", ts);
    await world.untilEnded(() => slack.submitModal("summarize #123"));
    expect(slack.replies(ts).map(({ text }) => text)).toEqual(["`summarize #123`", expect.stringContaining(SUMMARY)]);
  });

  it("shows the working status of a private request only in the direct message", async () => {
    const stream = scriptedStream();
    world.model.script = () => stream.answer;
    await slack.mention("summarize #123 --fresh --private", { user: "U7" });
    const channels = () => slack.messages.filter(({ ts }) => slack.statuses.has(ts)).map(({ channel }) => channel);
    await expect.poll(channels).toEqual(["DU7"]);
    stream.write(SUMMARY);
    await world.untilEnded(stream.end);
    await expect.poll(channels).toEqual([]);
  });

  it("gives the model a forwarded message, the thread's alert, names and the time zone", async () => {
    world.model.script = () => "Yes.";
    slack.names.set("U8", "Sam").set("U9", "Robin");
    slack.timeZones.set("U6", "Asia/Tokyo");
    const { ts: thread } = await slack.message("", { botId: "B2", extra: { attachments: [{ title: "Disk full" }] } });
    const { ts: forward } = await slack.message("Uploads hang", { user: "U8", channel: "C2" });
    await world.untilEnded(() => slack.mention("is <@U9> right that these match?", { user: "U6", thread, forward }));
    const prompt = JSON.stringify(world.model.requests.at(-1));
    for (const part of ["Disk full", "Sam", "Uploads hang", "@Robin", "Asia/Tokyo"]) expect(prompt).toContain(part);
  });

  it("does not answer another bot", async () => {
    const fromBot = await slack.mention("summarize #123", { botId: "B2" });
    expect(fromBot.acknowledged).toBe(true);
    await world.command("summarize #123");
    await world.idle();
    expect(slack.replies(fromBot.ts)).toEqual([]);
  });

  it("says how to invite it to a private channel", async () => {
    slack.addChannel({ id: "C21", member: false, private: true });
    expect(await world.ephemeralReply("summarize #123", { channel: "C21" })).toContain("/invite @Jumpseat");
  });

  it("answers a command from two people's direct messages in its own", async () => {
    await world.untilEnded(() => slack.command("summarize #123", { channel: "D9", user: "U4" }));
    expect(slack.replies(slack.roots("DU4")[0].ts)).toMatchObject([{ text: expect.stringContaining(SUMMARY) }]);
  });

  it("keeps out of a channel that is shared with another organization", async () => {
    slack.addChannel({ id: "C22", shared: true });
    expect(await world.ephemeralReply("summarize #123", { channel: "C22" })).toMatch(
      /another organization.*`slack:C22`/,
    );
    await slack.mention("summarize #123", { channel: "C22" });
    await expect.poll(() => slack.ephemeral.filter(({ channel }) => channel === "C22")).toHaveLength(2);
    expect(slack.messages.filter(({ channel, bot }) => bot && channel === "C22")).toEqual([]);
  });

  it("refuses a misspelt command once, with no model request", async () => {
    const [requests, told] = [world.model.requests.length, slack.ephemeral.length];
    const sent = await slack.mention("sumarize #123");
    await sent.redeliver(1);
    await expect.poll(() => slack.ephemeral[told]?.text).toContain("Did you mean `summarize`?");
    expect(await world.ephemeralReply("")).toContain("Ask in your own words");
    expect(slack.ephemeral).toHaveLength(told + 2);
    expect(world.model.requests).toHaveLength(requests);
  });

  if (transport === "socket") {
    it("exits with 2 if Slack refuses the bot's token", async () => {
      const { code, stderr } = await world.cli(["start"], { SLACK_BOT_TOKEN: "xoxb-wrong" });
      expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining("Slack refused SLACK_BOT_TOKEN") });
    });

    it("connects again after its socket drops, even if Slack fails at first", async () => {
      slack.fail({ match: "apps.connections.open", status: 500 });
      slack.dropSockets();
      await expect.poll(() => world.logs.filter(({ msg }) => msg === "connected to Slack")).toHaveLength(2);
      expect(await world.command("summarize #123")).toHaveLength(1);
    });
  } else {
    const post = (body, { secret = world.env.SLACK_SIGNING_SECRET, age = 0 } = {}) => {
      const at = Math.floor(Date.now() / 1000) - age;
      const signature = `v0=${createHmac("sha256", secret).update(`v0:${at}:${body}`).digest("hex")}`;
      const headers = {
        "content-type": "application/json",
        "x-slack-request-timestamp": at,
        "x-slack-signature": signature,
      };
      return fetch(slack.requestUrl, { method: "POST", headers, body });
    };
    const challenge = JSON.stringify({ type: "url_verification", challenge: "abc" });

    it("answers Slack's challenge", async () => {
      expect(await (await post(challenge)).json()).toEqual({ challenge: "abc" });
    });

    it("refuses a wrong, old or missing signature, and a body that is no payload", async () => {
      expect((await post(challenge, { secret: "wrong" })).status).toBe(401);
      expect((await post(challenge, { age: 600 })).status).toBe(401);
      expect((await fetch(slack.requestUrl, { method: "POST" })).status).toBe(401);
      expect((await post("{")).status).toBe(400);
    });
  }
});
