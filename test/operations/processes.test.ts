import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { ownWorld, sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { finalSummary, midAnswer } from "../support/mid-answer.ts";
import { descendants, isAlive, runtimeOf } from "../support/processes.ts";

describe("a run outlives", () => {
  let world;
  sharedWorld({}, (made) => (world = made));

  it("its runtime", async () => {
    const [service] = world.programs;
    const { replies } = await midAnswer(world);
    await world.untilEnded(() => process.kill(runtimeOf(service), "SIGKILL"));
    expect(replies()).toEqual(finalSummary);
    await expect.poll(() => service.health()).toMatchObject({ status: "ok", runtimeRestarts: 1, liveSessions: 0 });
  });

  it("the private Redis, which is started again with its data", async () => {
    const { stream, replies } = await midAnswer(world);
    process.kill(world.privateRedisPid(), "SIGKILL");
    stream.write(" and the last.");
    await world.untilEnded(stream.end);
    expect(replies().map(({ text }) => text)).toEqual([expect.stringContaining("The first words and the last.")]);
  });
});

it("a run outlives its process: the next attempt rewrites the first one's messages, and the run behind it runs once", async () => {
  const world = await ownWorld({ env: { JUMPSEAT_CONCURRENCY: "1" } });
  const first = await world.start();
  const { replies } = await midAnswer(world, "Many words. ".repeat(1500));
  const [{ ts }] = replies();
  await expect.poll(replies).toHaveLength(2);
  const behind = await world.slack.mention("summarize #123 --fresh", { user: "U2" });

  await first.stop("SIGKILL");
  const second = await world.start();
  await expect.poll(() => world.ended).toBe(2);
  expect(replies()).toEqual(finalSummary);
  expect(replies()[0].ts).toBe(ts);
  expect(world.slack.replies(behind.ts)).toEqual(finalSummary);
  expect(readdirSync(join(world.folder, "data/workers"))).toEqual([expect.stringContaining(`-${second.child.pid}`)]);
});

describe("SIGTERM", () => {
  it("lets a run end, and leaves no process or folder", async () => {
    const world = await ownWorld();
    const service = await world.start();
    const { stream, replies } = await midAnswer(world);
    const children = descendants(service.child.pid);
    expect(children).toHaveLength(2);

    const exit = service.stop();
    await expect.poll(() => service.logs.at(-1).msg).toBe("draining");
    stream.write(" and the last.");
    stream.end();
    expect(await exit).toBe(0);
    expect(replies()[0].text).toContain("and the last.");
    await expect.poll(() => children.filter(({ pid }) => isAlive(pid))).toEqual([]);
    expect(readdirSync(join(world.folder, "data/workers"))).toEqual([]);
  });

  it("hands a run that outlasts the deadline to the next start", async () => {
    const world = await ownWorld({ config: { limits: { drainSeconds: 0.2 } } });
    const service = await world.start();
    const { replies } = await midAnswer(world);
    expect(await service.stop()).toBe(0);
    expect(world.model.requests.map(({ state }) => state)).toEqual(["aborted"]);
    await world.untilEnded(() => world.start());
    expect(replies()).toEqual(finalSummary);
  });
});

it("says to try again while Redis has never been up, acknowledges no event, and recovers", async () => {
  const world = await ownWorld({ sharedRedis: true });
  await world.redis.kill();
  const service = await world.spawn(["start"]).listening();
  await expect.poll(() => service.health()).toMatchObject({ status: "degraded", redis: "unreachable", slack: "ok" });
  expect((await fetch(`${service.url}/ready`)).status).toBe(503);
  expect(await world.ephemeralReply("summarize #123")).toMatch(/Redis.*Try again/);
  expect(await world.cli(["run", "summarize #123"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("REDIS_URL"),
  });
  const mention = await world.slack.mention("summarize #123");
  expect(mention.acknowledged).toBe(false);

  await world.redis.start();
  await service.ready();
  await world.untilEnded(() => mention.redeliver(1));
  expect(world.slack.replies(mention.ts)).toEqual(finalSummary);
});

it("starts without the Copilot SDK, reports it, and summarizes from metadata", async () => {
  const world = await ownWorld();
  const install = join(world.folder, "install");
  cpSync(dirname(process.env.JUMPSEAT_PROGRAM), join(install, "dist"), { recursive: true });
  cpSync("package.json", join(install, "package.json"));
  mkdirSync(join(install, "node_modules"));
  for (const name of readdirSync("node_modules").filter((name) => name !== "@github")) {
    symlinkSync(resolve("node_modules", name), join(install, "node_modules", name));
  }
  vi.stubEnv("JUMPSEAT_PROGRAM", join(install, "dist/jumpseat.js"));
  onTestFinished(() => void vi.unstubAllEnvs());

  const service = await world.start();
  expect((await service.health()).model).toEqual({
    available: false,
    detail: expect.stringContaining("@github/copilot-sdk"),
  });
  expect((await world.command("summarize #123"))[0].text).toMatch(/gives a 500[^]*runtime could not start/);
});

it("leaves no session, process or key without an expiry after 200 mixed runs, and logs no secret", async () => {
  const world = await ownWorld({
    access: "seat",
    env: { LOG_LEVEL: "debug" },
    config: { limits: { stallSeconds: 3 } },
  });
  const kinds = { fine: SUMMARY, refused: { status: 404 }, silent: { text: "Half", then: "hang" }, cached: SUMMARY };
  const names = [...Object.keys(kinds), "missing"];
  world.model.script = ({ prompt }) => kinds[/Title: (\w+)/.exec(prompt)[1]];
  const service = await world.start();
  const before = descendants(service.child.pid);

  const sent = [];
  for (let run = 0; run < 200; run++) {
    const title = names[run % names.length];
    const number = title === "cached" ? 1 : 1000 + run;
    if (title !== "missing" && (number > 1 || run < names.length))
      world.github.addIssue("acme/shop", { number, title });
    sent.push(await world.slack.mention(`summarize #${number}`, { user: `U${run % 23}` }));
  }
  await expect.poll(() => world.ended, { timeout: 80_000 }).toBe(200);

  const replies = sent.map(({ ts }) => world.slack.replies(ts));
  expect(replies.filter((thread) => thread.length !== 1 || thread[0].footer.includes("Working"))).toEqual([]);
  const statuses = world.logs.filter(({ msg }) => msg === "run ended").map(({ status }) => status);
  expect(new Set(statuses)).toEqual(new Set(["succeeded", "degraded", "failed"]));
  await expect.poll(() => service.health()).toMatchObject({ activeRuns: 0, liveSessions: 0 });
  expect(world.sessions()).toEqual([]);
  expect(descendants(service.child.pid)).toEqual(before);
  expect(world.model.requests.filter(({ state }) => state === "open")).toEqual([]);

  // Only the schema version and BullMQ's per-queue keys may lack an expiry: they do not grow with the number of runs.
  const lasting = await world.inRedis(async (redis) => {
    const keys = await redis.keys("*");
    const lives = await Promise.all(keys.map((key) => redis.pttl(key)));
    return keys.filter(
      (key, index) => lives[index] === -1 && !/^jumpseat:(format|queue:\w+:(meta|id|events|marker|pc))$/.test(key),
    );
  });
  expect(lasting).toEqual([]);
  for (const name of ["SLACK_BOT_TOKEN", "SLACK_APP_TOKEN", "GITHUB_TOKEN", "COPILOT_GITHUB_TOKEN"]) {
    expect(service.stderr).not.toContain(world.env[name]);
  }
  expect(service.stderr.split("\n").filter((line) => line && !line.startsWith("{"))).toEqual([]);
}, 120_000);

it("a full queue refuses at once, names its limit, still takes `stop`, and accepts requests again once a worker starts", async () => {
  const world = await ownWorld({ sharedRedis: true, config: { limits: { waitingRuns: 2 } } });
  await world.start("gateway");
  const refusalOf = async (text) => (await world.slack.command(text)).body?.text;
  for (const user of ["U2", "U3"]) await world.slack.command("summarize #123", { user });
  expect(await refusalOf("summarize #123")).toMatch(/queue is full, with 2 requests waiting/);
  expect(await refusalOf("stop")).toBeUndefined();
  await world.start("worker");
  await world.idle();
  expect(await world.command("summarize #123")).toEqual(finalSummary);
});
