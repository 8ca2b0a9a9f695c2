import { startDiscord, startSlack } from "@jumpseat/fakes";
import { beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { liveCheck, runTrial, trialStarter } from "./live-check.ts";

const ALL_GOOD = ["Thread", "Post", "Stream", "Edit", "Upload", "Clean-up"].map((step) => `${step} good`);

let slack, discord, settings;
beforeEach(async () => {
  [slack, discord] = await Promise.all([startSlack(), startDiscord({ rateLimits: false })]);
  onTestFinished(() => Promise.all([slack.close(), discord.close()]));
  const env = { ...slack.env("socket"), ...discord.env() };
  settings = {
    slack: { botToken: env.SLACK_BOT_TOKEN, apiUrl: env.SLACK_API_URL },
    discord: { token: env.DISCORD_TOKEN, apiUrl: env.DISCORD_API_URL },
  };
});

async function check(platform, channel = platform === "slack" ? "C1" : discord.channel, abortAfter) {
  const results = {};
  const interrupted = new AbortController();
  const report = (step, result) => {
    results[step] = result;
    if (step === abortAfter) interrupted.abort();
  };
  const passed = await runTrial(trialStarter({ platform, channel }, settings), report, interrupted.signal);
  const grades = Object.entries(results).map(([step, { grade }]) => `${step} ${grade}`);
  const left = { slack, discord }[platform].messages.filter(({ deleted }) => !deleted);
  return { passed, results, grades, left };
}

describe.each([
  ["slack", "chat.postMessage", "chat.delete"],
  ["discord", /messages$/, /messages\/\d+$/],
])("in %s", (platform, posting, deleting) => {
  const fake = () => ({ slack, discord })[platform];

  it("posts, streams, edits and uploads, and leaves nothing", async () => {
    expect(await check(platform)).toMatchObject({ passed: true, grades: ALL_GOOD, left: [] });
    expect(fake().messages).toHaveLength(4);
    expect(fake().messages[2].versions.at(-1).text).toBe("This message grows as an answer does.");
    expect(fake().pings).toEqual([]);
  });

  it("removes a message whose confirmation was lost", async () => {
    fake().fail({ match: posting, loseReply: true });
    expect(await check(platform)).toMatchObject({ passed: true, left: [] });
  });

  it("cleans up when it is interrupted", async () => {
    const grades = ["Thread good", "Post good", "Clean-up good"];
    expect(await check(platform, undefined, "Post")).toMatchObject({ passed: false, grades, left: [] });
  });

  it("names the messages that it could not remove", async () => {
    const refusal =
      platform === "slack"
        ? { json: { ok: false, error: "cant_delete_message" } }
        : { status: 403, json: { code: 50013 } };
    fake().fail({ match: deleting, times: Infinity, ...refusal });
    const { passed, results, left } = await check(platform);
    expect([passed, left.length]).toEqual([false, 4]);
    for (const { id, ts } of left) expect(results["Clean-up"].text).toContain(id ?? ts);
  });

  it("names a token that is refused", async () => {
    Object.assign(settings[platform], { token: "wrong", botToken: "wrong" });
    const { passed, results } = await check(platform);
    expect([passed, Object.values(results)[0].text]).toEqual([false, expect.stringMatching(/renew \w+_TOKEN/)]);
  });

  it("names the setting that is missing", () => {
    expect(() => trialStarter({ platform, channel: "1" }, {})).toThrow(/needs \w+_TOKEN/);
  });
});

describe("Slack", () => {
  it("streams natively, and deletes the file itself", async () => {
    await check("slack");
    expect(slack.calls.map(({ path }) => path)).toEqual(
      expect.arrayContaining(["/api/chat.appendStream", "/api/files.delete"]),
    );
    expect(slack.files).toEqual([]);
  });

  it("warns when a stream falls back to edits", async () => {
    slack.streaming = false;
    const Stream = { grade: "warning", text: expect.stringContaining("access_denied") };
    expect(await check("slack")).toMatchObject({ passed: true, results: { Stream }, left: [] });
  });

  it("fails the upload where the bot can post but not join, and still cleans up", async () => {
    slack.addChannel({ id: "C2", member: false });
    slack.fail({ match: "conversations.join", times: Infinity, json: { ok: false, error: "missing_scope" } });
    const Upload = { grade: "failure", text: expect.stringContaining("/invite") };
    expect(await check("slack", "C2")).toMatchObject({ passed: false, results: { Upload }, left: [] });
  });

  it("says to invite the bot to a private channel", async () => {
    slack.addChannel({ id: "C2", private: true, member: false });
    const Thread = { grade: "failure", text: expect.stringContaining("/invite") };
    expect(await check("slack", "C2")).toMatchObject({ passed: false, results: { Thread } });
  });
});

describe("Discord", () => {
  it.each([
    ["Create Public Threads", "Thread"],
    ["Send Messages in Threads", "Post"],
    ["Attach Files", "Upload"],
  ])("names a missing %s, and still cleans up", async (permission, step) => {
    discord.deny("C1", permission);
    const results = { [step]: { grade: "failure", text: expect.stringContaining(`give me ${permission}.`) } };
    expect(await check("discord")).toMatchObject({ passed: false, results, left: [] });
    expect([discord.messages.length > 0, discord.activeThreads()]).toEqual([true, []]);
  });

  it("archives the thread, or deletes it where it may", async () => {
    expect((await check("discord")).results["Clean-up"].text).toContain("archived");
    discord.grantManageThreads();
    expect((await check("discord")).results["Clean-up"].text).toBe("removed what it posted");
    expect(discord.activeThreads()).toEqual([]);
  });

  it("sends a forum to its posts, and leaves a post open", async () => {
    const forum = discord.addForum("help");
    expect((await check("discord", forum)).results.Thread.text).toContain("a forum post");
    const { ts } = await discord.forumPost(forum, "Title", "Hello");
    expect(await check("discord", ts)).toMatchObject({ passed: true, left: [{ text: "Hello" }] });
    expect(discord.activeThreads()).toEqual([ts]);
  });
});

it.each(["", "slack", "slack:", "slack:#general", "slack:dm", "discord:general", "teams:1", "discord:1/../2"])(
  "refuses the destination %j",
  (destination) => expect(liveCheck(destination, () => settings)).rejects.toThrow("needs a channel's id"),
);
