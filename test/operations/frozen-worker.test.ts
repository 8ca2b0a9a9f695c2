import { describe, it } from "vitest";
import { ownWorld, SUMMARY } from "../support/fixtures.ts";
import { finalSummary, midAnswer } from "../support/mid-answer.ts";
import { scriptedStream } from "../support/world.ts";

// Each test is idle until the frozen worker's job lock expires, so they run concurrently.
describe.concurrent("a run outlives", () => {
  it("a worker that is frozen past its lock, which then writes nothing more", async ({ expect, onTestFinished }) => {
    const world = await ownWorld({ sharedRedis: true }, onTestFinished);
    const [, frozen] = await Promise.all([world.start("gateway"), world.start("worker")]);
    const { stream, replies } = await midAnswer(world);
    frozen.child.kill("SIGSTOP");
    await world.untilEnded(() => world.start("worker"));

    stream.write(" of a stale attempt.");
    stream.end();
    frozen.child.kill("SIGCONT");
    await expect.poll(() => frozen.logs.map(({ reason }) => reason)).toContain("superseded");
    expect(replies()).toEqual(finalSummary);
    expect(JSON.stringify(replies())).not.toContain("stale");
  });

  it("a frozen worker whose edit arrives after the final answer, which it then corrects", async ({
    expect,
    onTestFinished,
  }) => {
    const world = await ownWorld({ sharedRedis: true, discord: true }, onTestFinished);
    const { discord, model } = world;
    const [, frozen] = await Promise.all([world.start("gateway"), world.start("worker")]);
    const stream = scriptedStream();
    model.script = () => stream.answer;
    const { ts } = await discord.mention("summarize #123");
    const text = () => discord.replies(ts).at(-1)?.text;
    stream.write("The first words");
    await expect.poll(text).toContain("first words");

    let arrive;
    discord.fail({ match: /messages\/\d+$/, heldUntil: new Promise((resolve) => (arrive = resolve)) });
    stream.write(" of a stale attempt.");
    await expect.poll(() => discord.calls.some(({ body }) => String(body).includes("stale"))).toBe(true);
    frozen.child.kill("SIGSTOP");
    model.script = () => SUMMARY;
    await world.untilEnded(() => world.start("worker"));
    arrive();
    await expect.poll(text).toContain("stale");
    frozen.child.kill("SIGCONT");
    await expect.poll(() => discord.replies(ts)).toEqual(finalSummary);
  });

  it("a frozen worker whose root arrives after its successor's, which it then removes", async ({
    expect,
    onTestFinished,
  }) => {
    const world = await ownWorld({ sharedRedis: true }, onTestFinished);
    const { slack } = world;
    const [, frozen] = await Promise.all([world.start("gateway"), world.start("worker")]);
    let arrive;
    world.model.script = () => scriptedStream().answer;
    slack.fail({ match: "chat.postMessage", heldUntil: new Promise((resolve) => (arrive = resolve)) });
    await slack.command("summarize #123");
    await expect.poll(() => slack.calls.some(({ path }) => path.endsWith("chat.postMessage"))).toBe(true);
    frozen.child.kill("SIGSTOP");
    world.model.script = () => SUMMARY;
    await world.untilEnded(() => world.start("worker"));
    arrive();
    await expect.poll(() => slack.roots("C1")).toHaveLength(2);
    frozen.child.kill("SIGCONT");
    await expect.poll(() => slack.roots("C1").map(({ ts }) => slack.replies(ts))).toEqual([finalSummary]);
  });
});
