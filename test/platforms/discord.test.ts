import { COMMANDS } from "@jumpseat/tasks";
import { afterEach, describe, expect, it } from "vitest";
import { sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";
import { call, usingTools } from "../support/threads.ts";
import { scriptedStream } from "../support/world.ts";

const texts = (messages) => messages.map(({ text }) => text);
const summary = [expect.stringContaining(SUMMARY)];
const withButton = (discord, thread, label) =>
  waitFor(() => discord.replies(thread).find(({ buttons }) => buttons.includes(label)));

describe("Discord", () => {
  let world, discord, model;
  sharedWorld({ discord: true }, (made) => {
    ({ discord, model } = world = made);
    Object.assign(world.env, world.github.signIn.env());
    world.configure({ access: { admins: [`discord:${discord.user}`] } });
  });
  afterEach(async () => {
    discord.clearFaults();
    await world.idle();
  });
  const answered = (via, ...args) => world.untilEnded(() => discord[via](...args));
  const lastEphemeral = () => discord.ephemeral.at(-1)?.text;

  it("registers every command, with its reference or text first", () => {
    const [{ name, options }] = discord.commands;
    expect([name, ...options.map((option) => option.name)]).toEqual(["copilot", ...COMMANDS.map((task) => task.name)]);
    const fields = (command) => options.find((option) => option.name === command).options;
    expect(fields("summarize")[0]).toMatchObject({ name: "ref", required: true, autocomplete: true });
    expect(fields("ask").map((field) => field.name)).toEqual([
      "text",
      "repo",
      "branch",
      "model",
      "agent",
      "private",
      "file",
    ]);
    expect(fields("stop")[0].required).toBeUndefined();
    expect(fields("whoami")).toBeUndefined();
  });

  it("streams the answer to a slash command into a thread on its root", async () => {
    const stream = scriptedStream();
    model.script = () => stream.answer;
    const { ts } = await discord.command("summarize #123 --fresh", { channel: "C10" });
    stream.write("Coupons break");
    await expect.poll(() => texts(discord.replies(ts))).toEqual([expect.stringMatching(/Coupons break$/)]);
    stream.write(" the checkout.");
    await world.untilEnded(stream.end);

    expect(discord.roots("C10")).toMatchObject([{ id: ts, text: "`summarize #123 --fresh`", footer: "Asked by u1" }]);
    const [reply, ...others] = discord.replies(ts);
    expect(others).toEqual([]);
    expect(reply.text).toBe("**Checkout fails with a coupon**\n\nCoupons break the checkout.");
    expect(reply.footer).toMatch(/^\[acme\/shop#123\]\(<http:\S+\/issues\/123>\) · stand-in · /);
  });

  it.each(["mention", "directMessage"])("answers a %s, and goes on with follow-ups in place", async (via) => {
    model.script = () => "Noted.";
    const from = { user: `for-${via}` };
    const { ts } = await answered(via, "remember marzipan", from);
    const here = via === "mention" ? { ...from, thread: ts } : { ...from, direct: true };
    await answered("message", "which word?", here);
    await answered("command", "ask once more", here);
    expect(texts(discord.replies(ts))).toEqual(["Noted.", "Noted.", "Noted."]);
    expect(model.requests.at(-1).transcript).toMatch(/marzipan[^]*which word\?[^]*once more/);
  });

  it("takes a thread as context, and ignores messages addressed to others", async () => {
    const { ts } = await discord.message("The cart shows NaN", { user: "U2" });
    await discord.message("Only since Tuesday", { user: "U3", thread: ts });
    await answered("message", `<@&${discord.botRoleId}> what is wrong?`, { thread: ts });
    expect(model.requests.at(-1).transcript).toMatch(/u2[^]*The cart shows NaN[^]*u3[^]*Only since Tuesday/);
    expect(model.requests.at(-1).transcript).not.toContain(discord.botRoleId);
    await discord.message(`<@${discord.idOf("U2")}> can you look?`, { thread: ts });
    await answered("message", "and why?", { thread: ts });
    await world.idle();
    expect(discord.replies(ts)).toHaveLength(2);
  });

  it.each(["discord", "slack"])("resolves `tl;dr` and `it` against a thread and its files, in %s", async (name) => {
    const chat = world[name];
    const files = [{ name: "app.log", mediaType: "text/plain", content: Buffer.from("TypeError in total()") }];
    const { ts: thread } = await chat.message("The cart shows NaN", { user: "U2", files });
    await world.untilEnded(() => chat.mention("tl;dr", { thread }));
    expect(model.requests.at(-1).prompt).toMatch(/Summarize this thread[^]*shows NaN[^]*TypeError in total/);

    await world.untilEnded(() => chat.mention("summarize #123", { thread }));
    await world.untilEnded(() => chat.mention("triage it", { thread, user: "U2" }));
    expect(model.requests.at(-1)).toMatchObject({
      system: expect.stringContaining("triage"),
      transcript: expect.stringContaining("Number: #123"),
    });
  });

  it("stores a setting made in a thread for the whole channel", async () => {
    world.github.addIssue("acme/api", { number: 7, title: "Slow search" });
    const { ts } = await discord.message("hello", { channel: "C11" });
    await answered("command", "repo acme/api", { thread: ts });
    const asked = await answered("command", "summarize #7", { channel: "C11" });
    expect(discord.replies(asked.ts)[0].text).toContain("Slow search");
  });

  it("delivers 20,000 characters whole, with fences and emoji, and pings nobody", async () => {
    const line = (n) => `const family${n} = "👨‍👩‍👧‍👦 @everyone <@&${discord.botRoleId}> <@${discord.user}>";`;
    const part = (p) => [
      `Part ${p} 🎉 https://example.com`,
      "```ts",
      ...Array.from({ length: 45 }, (_, n) => line(n)),
      "```",
    ];
    const answer = [1, 2, 3, 4, 5, 6].flatMap(part).join("\n");
    expect(answer.length).toBeGreaterThan(20_000);
    model.script = () => answer;
    const pings = discord.pings.length;
    const parts = texts(discord.replies((await answered("command", "ask for a lot")).ts));

    const lines = (text) => text.split("\n").filter((one) => one && !one.startsWith("```"));
    expect(parts.flatMap(lines)).toEqual(lines(answer));
    for (const text of parts) expect((text.match(/^```/gm) ?? []).length % 2).toBe(0);
    expect([discord.pings.slice(pings), discord.unfurled]).toEqual([[], []]);
  });

  it("shows help and refusals to the requester alone, and answers --private by direct message", async () => {
    const from = { user: "U4", channel: "C12" };
    await answered("command", "help", from);
    expect(texts(discord.ephemeral).join()).toContain("summarize");
    await discord.command("summarize #123 --repo /", from);
    expect(lastEphemeral()).toContain("`--repo` needs a value");
    await answered("command", "summarize #123 --fresh --private", from);
    expect(lastEphemeral()).toBe("I am answering in your direct messages.");
    await discord.mention("sumarize #123", from);
    await expect
      .poll(() => texts(discord.directReplies("U4")).slice(1))
      .toEqual([...summary, expect.stringContaining("Did you mean")]);
    expect(discord.roots("C12")).toEqual([]);
  });

  it("posts only a hint in the channel when direct messages are closed", async () => {
    discord.closeDirectMessages("U5");
    await answered("mention", "login", { user: "U5", channel: "C13" });
    expect(texts(discord.roots("C13"))).toEqual([expect.stringContaining("I cannot send you a direct message")]);
  });

  it("signs in privately, and outlives the interaction's token", async () => {
    world.github.addRepo({ name: "acme/vault", private: true, readers: ["ada"] });
    world.github.addIssue("acme/vault", { number: 1, title: "Rotate the keys" });
    const { ts } = await discord.command("summarize acme/vault#1", { user: "U6" });
    await expect.poll(lastEphemeral).toContain("/login/device");
    expect(discord.ephemeral.at(-1).user).toBe(discord.idOf("U6"));
    discord.expireInteractions();
    model.addAccount(world.github.signIn.approve(lastEphemeral(), "ada"));
    await expect.poll(() => texts(discord.replies(ts))).toEqual(summary);
    expect(texts(discord.directReplies("U6"))).toEqual([expect.stringContaining("`ada`")]);
    expect(texts(discord.messages).join()).not.toContain("/login/device");
  });

  it("posts its own root when the interaction was never answered", async () => {
    discord.fail({ match: "/callback" });
    const sent = await answered("command", "summarize #123 --fresh", { channel: "C14" });
    const [root, ...others] = discord.roots("C14");
    expect([sent.acknowledged, root.text, others]).toEqual([false, "`summarize #123 --fresh`", []]);
    expect(texts(discord.replies(root.id))).toEqual(summary);
  });

  it("shows one message, with the whole text, when the reply to a post is lost", async () => {
    const stream = scriptedStream();
    model.script = () => stream.answer;
    const { ts } = await discord.command("summarize #123 --fresh");
    discord.fail({ match: `/channels/${ts}/messages`, loseReply: true });
    stream.write("First half,");
    await waitFor(() => discord.replies(ts).length > 0);
    stream.write(" second half.");
    await world.untilEnded(stream.end);
    expect(texts(discord.replies(ts))).toEqual([expect.stringMatching(/First half, second half\.$/)]);
  });

  it("asks the requester alone for approval, and pings only them", async () => {
    model.script = usingTools(call("add_comment", { number: 123, body: "Fixed. @everyone" }));
    const [pings, writes] = [discord.pings.length, world.github.writes.length];
    const { ts } = await discord.mention("tell them");
    const question = await withButton(discord, ts, "Allow once");
    await discord.press(question, "Allow once", { user: "U2" });
    expect(lastEphemeral()).toContain("Only the person who asked");
    expect(world.github.writes).toHaveLength(writes);

    discord.archiveThread(ts);
    expect(await answered("press", question, "Allow once")).toMatchObject({ acknowledged: true });
    expect(world.github.writes).toHaveLength(writes + 1);
    expect(discord.replies(ts)).toMatchObject([{ text: expect.stringContaining("issuecomment"), buttons: [] }]);
    expect(discord.pings.slice(pings)).toEqual([`<@${discord.user}>`]);
  });

  it.each(["mention", "command"])(
    "reads the attachment of a %s, and exports the conversation as a file",
    async (via) => {
      const files = [{ name: "app.log", mediaType: "text/plain; charset=utf-8", content: `disk füll in ${via}` }];
      const { ts } = await answered(via, `ask about this ${via}`, { files });
      expect(model.requests.at(-1).transcript).toContain(`disk füll in ${via}`);
      expect(discord.calls.findLast(({ path }) => path.startsWith("/attachments/")).token).toBeUndefined();
      await answered("command", "export", { thread: ts });
      expect(String(discord.files.at(-1).content)).toContain(`about this ${via}`);
    },
  );

  it.each(["View Channel", "Create Public Threads", "Send Messages in Threads"])(
    "names a missing %s",
    async (permission) => {
      discord.deny(discord.addChannel(permission), permission);
      await answered("command", "summarize #123", { channel: permission });
      expect(lastEphemeral()).toContain(`**${permission}**`);
    },
  );

  it("passes `doctor --live`, which leaves nothing behind and refuses a channel's name", async () => {
    const { code, stdout } = await world.cli(["doctor", "--live", `discord:${discord.addChannel("C16")}`]);
    expect([code, stdout.match(/^✓/gm).length, discord.roots("C16")]).toEqual([0, 6, []]);
    expect(await world.cli(["doctor", "--live", "discord:general"])).toMatchObject({ code: 2 });
  });

  it("says so when the channel is gone", async () => {
    const stream = scriptedStream();
    model.script = () => stream.answer;
    const { channel } = await discord.command("summarize #123 --fresh", { channel: "C15" });
    discord.deleteChannel(channel);
    stream.write("Too late.");
    stream.end();
    await expect.poll(lastEphemeral).toContain("no longer exists");
  });

  it("resumes after a dropped connection, with no new login, and answers what it missed", async () => {
    discord.dropSockets();
    const { ts } = await answered("mention", "summarize #123 --fresh");
    expect(texts(discord.replies(ts))).toEqual(summary);
    expect(discord.logins).toHaveLength(1);
  });

  // This test must come last: an autocomplete request starts a run that `world.idle` does not wait for.
  it("autocompletes issues and repositories", async () => {
    await expect
      .poll(() => discord.autocomplete("summarize #7, coupon"))
      .toEqual([{ name: "#7, #123 Checkout fails with a coupon", value: "#7, #123" }]);
    await expect
      .poll(() => discord.autocomplete("ask why --repo sho", { option: "repo" }))
      .toEqual([{ name: "acme/shop", value: "acme/shop" }]);
  });
});
