import { Queue } from "bullmq";
import { expect, it } from "vitest";
import { ownWorld, SUMMARY } from "../support/fixtures.ts";
import { withRedis } from "../support/redis.ts";

it("runs a schedule from the file once for each tick, on two gateways, until it is taken out", async () => {
  const schedules = [{ cron: "*/2 * * * * *", timezone: "Europe/Berlin", run: "summarize #123", to: "slack:C9" }];
  const world = await ownWorld({ sharedRedis: true, config: { schedules } });
  const gateways = await Promise.all([world.start("gateway"), world.start("gateway")]);
  await world.start("worker");
  await expect.poll(() => world.ended).toBeGreaterThanOrEqual(4);
  await Promise.all(gateways.map((gateway) => gateway.stop()));
  await world.idle();

  const roots = world.slack.roots("C9");
  expect(roots.map(({ ts }) => world.slack.replies(ts).map(({ text }) => text))).toEqual(
    roots.map(() => [expect.stringContaining(SUMMARY)]),
  );
  const schedulers = () =>
    withRedis(world.redis.url, (redis) => redis.zrange("jumpseat:queue:schedules:repeat", 0, -1));
  const [id, ...others] = await schedulers();
  expect(others).toEqual([]);
  const ticks = await withRedis(world.redis.url, (redis) => redis.hget(`jumpseat:queue:schedules:repeat:${id}`, "ic"));
  expect(roots.length).toBeLessThan(Number(ticks));

  world.configure({});
  await world.start("gateway");
  await expect.poll(schedulers).toEqual([]);
});

it("adds, lists and removes a person's schedule in chat, and runs it as that person", async () => {
  const world = await ownWorld();
  world.github.addRepo({ name: "acme/payroll", private: true });
  await world.start();
  const added = await world.ephemeralReply("schedule add “0 9 * * 1-5” europe/berlin summarize #1 --repo acme/payroll");
  expect(added).toMatch(
    /`summarize #1 --repo acme\/payroll` at `0 9 \* \* 1-5`, Europe\/Berlin.*\nNext: (?:\w+,? \d+ \w+,? 09:00;? ?){3}$/,
  );
  const [, id] = /\((\w+)\)/.exec(added);
  expect(await world.ephemeralReply("schedule list")).toContain(id);
  expect(await world.ephemeralReply(`schedule remove ${id}`, { user: "U2" })).toContain("no schedule with that id");

  // Fire the next tick now instead of waiting for it.
  await world.inRedis(async (redis) => {
    await world.untilEnded(() => new Queue("schedules", { connection: redis, prefix: "jumpseat:queue" }).promoteJobs());
  });
  expect(world.slack.replies(world.slack.roots("C1")[0].ts)[0].text).toContain("private and not listed");

  expect(await world.ephemeralReply(`schedule remove ${id}`)).toContain("Removed");
  expect(await world.ephemeralReply("schedule")).toContain("no schedules");
});
