import { DAY, MINUTE, QUEUED_VIEW } from "@jumpseat/core";
import { expect, it, onTestFinished } from "vitest";
import { useStore } from "../../../../test/support/store.ts";
import { keys } from "../redis/keys.ts";

const fresh = useStore();
const REF = { repo: "acme/shop", number: 7 };
const WAITING = { view: { ...QUEUED_VIEW, status: "waiting" }, state: {}, alarmMs: MINUTE };

/** A store with a worker that claims the lane's jobs, and finishes none of them. */
async function withWorker() {
  const { store, inRedis } = await fresh();
  const attempts = [];
  const consumer = store.queues.consume("watches", 1, async (job) => void attempts.push(await store.runs.claim(job)));
  onTestFinished(consumer.drain);
  async function nextAttempt() {
    await expect.poll(() => store.watches.sweep().then(() => attempts.length), { interval: 20 }).toBeGreaterThan(0);
    return attempts.shift();
  }
  async function start(id, owner = "slack:U1") {
    const request = { key: id, text: "watch", requester: { id: owner, kind: "person" } };
    const spec = { id, createdAt: 0, conversation: id, request, command: { name: "watch", text: "", options: {} } };
    await store.runs.create(spec, { lane: "watches", group: owner, concurrency: 1 });
    return nextAttempt();
  }
  const alarmOf = (id) => inRedis(async (redis) => Number(await redis.zscore(keys.watchAlarms, id)));
  const makeDue = (id) => inRedis((redis) => redis.zadd(keys.watchAlarms, 1, id));
  return { store, inRedis, consumer, start, nextAttempt, alarmOf, makeDue };
}

it("gives a pull request one watch at a time, and lists those that are live", async () => {
  const { store, start } = await withWorker();
  const [first] = [await start("a"), await start("b", "slack:U2")];
  const claims = [store.watches.claim("a", "slack:U1", REF), store.watches.claim("b", "slack:U2", REF)];
  expect(await Promise.all(claims)).toEqual([true, false]);
  expect(await store.watches.claim("a", "slack:U1", REF)).toBe(true);
  expect([await store.watches.list(), await store.watches.list("slack:U2")]).toEqual([["a"], []]);

  await first.finish({ view: { ...QUEUED_VIEW, status: "succeeded" } });
  expect(await store.watches.claim("b", "slack:U2", REF)).toBe(true);
  expect([await store.watches.list(), await store.watches.ofPull(REF)]).toEqual([["b"], "b"]);
});

it.each([
  [{ pulls: [7] }, true],
  [{ commit: "abc" }, true],
  [{ branch: "main" }, true],
  [{ pulls: [8], commit: "def", branch: "dev" }, false],
  [{ repo: "acme/api", pulls: [7], commit: "abc", branch: "main" }, false],
])("the event %j wakes a watch: %s", async (event, wakes) => {
  const { store, start, alarmOf } = await withWorker();
  const attempt = await start("a");
  await store.watches.claim("a", "slack:U1", REF);
  await store.watches.subscribe("a", REF.repo, "abc", "main");
  await attempt.finish(WAITING);
  const before = await alarmOf("a");
  await store.watches.wake({ repo: "Acme/Shop", ...event });
  expect((await alarmOf("a")) < before).toBe(wakes);
});

it("resumes a watch once more for events that came during its attempt", async () => {
  const { store, start, nextAttempt, makeDue } = await withWorker();
  const first = await start("a");
  await Promise.all([store.watches.wakeRuns(["a"]), store.watches.wakeRuns(["a"])]);
  await first.finish(WAITING);
  const second = await nextAttempt();
  expect(second.claim.received.input).toEqual({ type: "alarm", isEarly: true });
  await second.finishUnchanged(WAITING);
  await makeDue("a");
  expect((await nextAttempt()).claim.received.input).toEqual({ type: "alarm" });
});

it("polls outside its owner's group, stores no event for it, and renews the record", async () => {
  const { store, inRedis, start, nextAttempt, makeDue } = await withWorker();
  await (await start("a")).finish(WAITING);
  await start("b");
  await inRedis((redis) => redis.pexpire(keys.run("a"), DAY));
  await makeDue("a");
  await (await nextAttempt()).finishUnchanged(WAITING);
  expect(await store.runs.events.read("a")).toHaveLength(1);
  expect(await inRedis((redis) => redis.pttl(keys.run("a")))).toBeGreaterThan(29 * DAY);
  expect(await inRedis((redis) => redis.exists(keys.alarms, keys.waiting))).toBe(0);
});

it("holds polls back while the request budget is spent", async () => {
  const { store, inRedis, start, nextAttempt, alarmOf, makeDue } = await withWorker();
  await (await start("a")).finish(WAITING);
  await makeDue("a");
  await store.watches.spend(720);
  await store.watches.sweep();
  expect(await alarmOf("a")).toBe(1);
  await inRedis((redis) => redis.del(keys.watchBudget));
  expect((await nextAttempt()).claim.spec.id).toBe("a");
});

it("sends a poll's job again if it was lost", async () => {
  const { store, consumer, start, makeDue } = await withWorker();
  await (await start("a")).finish(WAITING);
  await consumer.drain();
  for (let lease = 0; lease < 2; lease++) await makeDue("a").then(() => store.watches.sweep());
  expect(await store.runs.claim({ runId: "a", dispatchId: "2" })).toBeUndefined();
  expect((await store.runs.claim({ runId: "a", dispatchId: "3" })).claim.received.input.type).toBe("alarm");
});
