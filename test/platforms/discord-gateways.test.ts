import { describe, expect, it } from "vitest";
import { ownWorld, SUMMARY } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";

const MESSAGE_CONTENT = 1 << 15;
const texts = (messages) => messages.map(({ text }) => text);
const summary = [expect.stringContaining(SUMMARY)];

describe("Discord's gateways", () => {
  it("answer each event once when there are two, and register the commands once", async () => {
    const world = await ownWorld({ discord: true, sharedRedis: true });
    const { discord } = world;
    await world.start();
    await world.start("gateway");
    expect(discord.connections).toBe(2);
    const sent = [await discord.command("summarize #123"), await discord.mention("summarize #123")];
    await discord.command("summarize #123 --repo /");
    await discord.mention("sumarize #123");
    await expect.poll(() => world.logs.filter(({ msg }) => msg === "request duplicate")).toHaveLength(2);
    await expect.poll(() => discord.directReplies("U1")).toHaveLength(1);
    await world.idle();

    for (const { ts } of sent) expect(texts(discord.replies(ts))).toEqual(summary);
    const posts = (end) => discord.calls.filter(({ method, path }) => method === "POST" && path.endsWith(end));
    expect([posts("/callback").length, posts("/commands").length, discord.ephemeral.length]).toEqual([2, 2, 1]);
  });

  it("need no privileged intent, say what it would add, and keep within rate limits", async () => {
    const world = await ownWorld({ discord: true });
    const { discord } = world;
    Object.assign(discord, { messageContent: false, rateLimits: true });
    world.model.script = () => "A line of the answer.\n".repeat(500);
    const program = await world.start();
    expect(discord.logins.map((intents) => intents & MESSAGE_CONTENT)).toEqual([0]);
    expect(program.stderr).toContain("replies in a thread need no mention");

    const { ts } = await world.untilEnded(() => discord.mention("tell me all"));
    expect(
      texts(discord.replies(ts))
        .join("\n")
        .match(/A line/g),
    ).toHaveLength(500);
    await discord.message("hidden from the bot", { thread: ts });
    await discord.message(`<@&${discord.botRoleId}> hidden too`);
    await expect.poll(() => texts(discord.directReplies("U1"))).toEqual([expect.stringContaining("names my role")]);
    expect(world.logs.filter(({ msg }) => msg === "request accepted")).toHaveLength(1);
  });

  it("do not attempt a login with a bad token, and say what is wrong", async () => {
    const world = await ownWorld({ discord: true, env: { DISCORD_TOKEN: "wrong.discord.token" } });
    const program = await world.spawn(["start"]).listening();
    await expect.poll(() => program.logs.filter(({ msg }) => msg.includes("DISCORD_TOKEN")).length).toBeGreaterThan(1);
    // Slack and the API still work, so a load balancer must keep this process.
    await expect.poll(async () => (await fetch(`${program.url}/ready`)).status).toBe(200);
    const discord = expect.stringContaining("DISCORD_TOKEN");
    expect(await program.health()).toMatchObject({ status: "degraded", slack: "ok", discord });
    expect(await (await fetch(`${program.url}/metrics`)).text()).toContain('jumpseat_part_up{part="discord"} 0');
    expect(world.discord.logins).toEqual([]);
    expect(await program.stop()).toBe(0);
  });

  it("wait out an outage at start, and log in again without an intent that was taken away", async () => {
    const world = await ownWorld({ discord: true });
    const { discord } = world;
    discord.fail({ status: 503, times: 2 });
    const program = await world.start();
    discord.messageContent = false;
    discord.dropSockets(4014);
    await waitFor(() => program.logs.filter(({ msg }) => msg === "connected to Discord").length === 2);
    expect(discord.logins.map((intents) => intents & MESSAGE_CONTENT)).toEqual([MESSAGE_CONTENT, 0]);
    // The new client has no direct message channel in its cache.
    const { ts } = await world.untilEnded(() => discord.directMessage("summarize #123"));
    expect(texts(discord.replies(ts))).toEqual(summary);
    expect(await program.stop()).toBe(0);
  });

  it("give a schedule a root and a thread, report a channel that is gone, and autocomplete a seat's models", async () => {
    const world = await ownWorld({ discord: true, access: "seat" });
    const { discord } = world;
    const every = (to) => ({ cron: "*/2 * * * * *", run: "summarize #123", to: `discord:${to}` });
    world.configure({ schedules: [every(discord.channel), every(discord.idOf("gone"))] });
    const program = await world.start();
    const root = await waitFor(() => discord.roots(discord.channel)[0]);
    await expect.poll(() => texts(discord.replies(root.id))).toEqual(summary);
    await expect.poll(() => program.stderr).toContain("no longer exists");
    await expect.poll(() => discord.autocomplete("model larg")).toMatchObject([{ value: "stand-in-large" }]);
  });
});
