import { afterEach, describe, expect, it } from "vitest";
import { sharedWorld } from "../support/fixtures.ts";
import { scriptedStream } from "../support/world.ts";

const LOG = { name: "app.log", mediaType: "text/plain", content: "TypeError: total is not finite" };
const ALERT = { title: "Checkout is down", field: "Region", value: "eu-west-9" };

/** What differs between the platforms. The fakes' `mention`, `message` and `replies` are the same on both. */
const PLATFORMS = {
  slack: {
    alert: (slack, { title, field, value }) =>
      slack.message("", { botId: "B9", extra: { attachments: [{ title, fields: [{ title: field, value }] }] } }),
    directMessages: (slack, user) => slack.messages.filter(({ bot, channel }) => bot && channel === `D${user}`),
    forward: (slack, id, thread) => slack.message("", { thread, forward: id }),
    // Slack removes the status as soon as the bot posts its first progress message.
    isWorking: (slack, thread) => slack.statuses.has(thread) || slack.replies(thread)[0]?.footer.includes("Working"),
    async sendFromMenu(slack, id, text) {
      await slack.shortcut("ask_jumpseat", id);
      await slack.submitModal(text);
    },
  },
  discord: {
    alert: (discord, { title, field, value }) =>
      discord.alert({ embeds: [{ title, fields: [{ name: field, value }] }] }),
    directMessages: (discord, user) => discord.directReplies(user),
    forward: (discord, id, thread) => discord.forward(id, { thread }),
    isWorking: (discord, thread) => discord.typing.includes(thread),
    sendFromMenu: async (discord, id, text) => (await discord.messageCommand("Ask Jumpseat", id)).submit(text),
  },
};

describe("People's messages", () => {
  let world;
  sharedWorld({ discord: true }, (made) => void (world = made));
  afterEach(() => world.idle());

  describe.each(Object.entries(PLATFORMS))("on %s", (name, platform) => {
    const chat = () => world[name];
    const answered = (via, ...args) => world.untilEnded(() => chat()[via](...args));
    const texts = (thread) =>
      chat()
        .replies(thread)
        .map(({ text }) => text);
    const prompt = () => world.model.requests.at(-1).transcript;
    const answerWith = (text) => void (world.model.script = () => text);

    it("keeps a question private when --private is in mid-sentence", async () => {
      answerWith("The token leaks.");
      const { ts } = await answered("mention", "summarize --private the security report in #123", { user: "U7" });
      expect(prompt()).toContain("the security report in #123");
      expect(platform.directMessages(chat(), "U7").at(-1).text).toContain("The token leaks.");
      expect(texts(ts)).toEqual([]);
      expect(chat().messages.filter(({ text }) => text.includes("The token leaks."))).toHaveLength(1);
    });

    it('starts nothing for thanks, and keeps the conversation after "Clear!"', async () => {
      answerWith("Noted.");
      const { ts: thread } = await answered("mention", "remember marzipan");
      const before = world.model.requests.length;
      await chat().message("thanks!", { thread });
      await chat().mention("👍", { thread });
      await answered("mention", "which word?", { thread });
      await world.idle();
      expect([world.model.requests.length - before, texts(thread)]).toEqual([1, ["Noted.", "Noted."]]);

      await answered("message", "Clear!", { thread });
      expect(texts(thread)).toEqual(["Noted.", "Noted.", "Noted."]);
      await answered("mention", "export", { thread });
      expect(String(chat().files.at(-1).content)).toContain("remember marzipan");
    });

    it("takes `summarize this` to mean the thread", async () => {
      answerWith("The cart is broken.");
      const { ts: thread } = await chat().message("The cart shows NaN", { user: "U2" });
      await chat().message("Only since Tuesday", { user: "U3", thread });
      await answered("mention", "summarize this", { thread });
      expect(prompt()).toMatch(/u2[^]*The cart shows NaN[^]*u3[^]*Only since Tuesday/);
      expect(texts(thread)).toEqual([expect.stringContaining("The cart is broken.")]);
    });

    it("gives a question the alert and the log above it, and shows that it is working", async () => {
      const stream = scriptedStream();
      world.model.script = () => stream.answer;
      const { ts: thread } = await platform.alert(chat(), ALERT);
      await chat().message("From the first host", { user: "U2", thread, files: [LOG] });
      await chat().mention("why did this fire?", { thread });
      await expect.poll(() => platform.isWorking(chat(), thread)).toBe(true);
      stream.write("A bad total.");
      await world.untilEnded(stream.end);
      for (const seen of [...Object.values(ALERT), LOG.content]) expect(prompt()).toContain(seen);
      expect(texts(thread)).toEqual(["A bad total."]);
    });

    it("reads a message that is forwarded while an answer is being written", async () => {
      const stream = scriptedStream();
      world.model.script = () => stream.answer;
      const report = await chat().message("Refunds fail as well", { user: "U2", channel: "C2" });
      const { ts: thread } = await chat().mention("what is broken?");
      stream.write("The cart.");
      await expect.poll(() => texts(thread).join()).toContain("The cart.");
      answerWith("Refunds too.");
      const accepted = () => world.logs.filter(({ msg }) => msg === "request accepted").length;
      const before = accepted();
      await platform.forward(chat(), report.ts, thread);
      await expect.poll(accepted).toBe(before + 1);
      stream.end();
      await world.idle();
      expect(prompt()).toContain("Refunds fail as well");
      expect(texts(thread)).toEqual(["The cart.", "Refunds too."]);
    });

    it("takes a message from its menu, and answers in its thread", async () => {
      answerWith("A full disk.");
      const { ts } = await platform.alert(chat(), { ...ALERT, title: `Backups failed on ${name}` });
      await world.untilEnded(() => platform.sendFromMenu(chat(), ts, "what went wrong?"));
      expect(prompt()).toContain(`Backups failed on ${name}`);
      expect(texts(ts).at(-1)).toBe("A full disk.");
    });

    it("goes on with the answer to its question, and with a repository that is typed", async () => {
      answerWith("A coupon breaks it.");
      const { ts: thread } = await answered("mention", "summarize it --fresh");
      await answered("message", "oh, I meant #123", { thread });
      expect(texts(thread)).toEqual([
        expect.stringContaining("What should I summarize?"),
        expect.stringContaining("Checkout fails with a coupon"),
      ]);

      const { ts: unclear } = await chat().message("acme/api#1 or acme/shop#2?", { user: "U2" });
      await chat().mention("summarize #123", { thread: unclear });
      await expect.poll(() => texts(unclear).join()).toContain("Which repository?");
      await answered("message", "shop", { thread: unclear });
      expect(texts(unclear)).toEqual([expect.stringContaining("Checkout fails with a coupon")]);
    });

    it("answers a post that is edited to add the mention, once", async () => {
      answerWith("Since Tuesday.");
      const { ts } = await chat().message("since when is it broken?");
      const edit = (text) => chat().edit(ts, `<@${chat().botUserId}> ${text}`);
      await world.untilEnded(() => edit("since when is it broken?"));
      await edit("since when is the cart broken?");
      // Events arrive in order, so a second run would have been accepted before this one.
      await answered("mention", "anything else?");
      await world.idle();
      expect(texts(ts)).toEqual(["Since Tuesday."]);
    });
  });
});
