import { QUEUED_VIEW, textOf } from "@jumpseat/core";
import { expect, it, onTestFinished } from "vitest";
import { useStore } from "../../../../test/support/store.ts";
import { Superseded } from "./attempt.ts";

const fresh = useStore();
const DONE = { ...QUEUED_VIEW, status: "succeeded" };
const ADMISSION = { lane: "short", group: "ada", concurrency: 8 };

const spec = (id, user = "slack:U1") => ({
  id,
  createdAt: 0,
  conversation: id,
  request: { key: id, text: "a private question", requester: { id: user, kind: "person" } },
  command: { name: "help", text: "", options: {} },
});

/** Collects the attempts that a worker is given, and finishes none of them. */
function collect(store) {
  const attempts = [];
  const consumer = store.queues.consume("short", 1, async (job) => void attempts.push(await store.runs.claim(job)));
  onTestFinished(consumer.drain);
  return { attempts, ids: () => attempts.map((attempt) => attempt.claim.spec.id) };
}

it("creates one run for each id, and does not count a duplicate against the rate limit", async () => {
  const { store } = await fresh();
  const outcomes = [];
  for (const id of ["a", "a", "b", "c"]) {
    outcomes.push((await store.runs.create(spec(id), { ...ADMISSION, rate: { runs: 2, perMs: 60_000 } })).outcome);
  }
  expect(outcomes).toEqual(["accepted", "duplicate", "accepted", "limited"]);
});

it("starts a group's runs in order, up to the group's concurrency", async () => {
  const { store } = await fresh();
  const { attempts, ids } = collect(store);
  for (const id of ["a", "b", "c"]) await store.runs.create(spec(id), { ...ADMISSION, concurrency: 1 });
  await store.runs.create(spec("other"), { ...ADMISSION, group: "bob" });
  await expect.poll(ids).toEqual(["a", "other"]);
  await attempts[0].finish({ view: DONE });
  await expect.poll(ids).toEqual(["a", "other", "b"]);
});

it("puts one person's first run before another's second", async () => {
  const { store, inRedis } = await fresh();
  for (const id of ["a1", "a2", "a3"]) await store.runs.create(spec(id), ADMISSION);
  await store.runs.create(spec("b1"), { ...ADMISSION, group: "bob" });
  await expect.poll(() => inRedis((redis) => redis.exists("jumpseat:outbox"))).toBe(0);
  await expect.poll(collect(store).ids).toEqual(["a1", "b1", "a2", "a3"]);
});

it("queues a run whose gateway died between storing and queueing it", async () => {
  const { store, open } = await fresh();
  store.queues.send = async () => undefined;
  await store.runs.create(spec("a"), ADMISSION);
  const worker = await open();
  const { ids } = collect(worker);
  await expect.poll(() => worker.queues.sweep().then(ids)).toEqual(["a"]);
});

it("refuses every write of an attempt once a later one has begun", async () => {
  const { store } = await fresh();
  await store.runs.create(spec("a"), ADMISSION);
  const job = { runId: "a", dispatchId: "1" };
  const [old, current] = [await store.runs.claim(job), await store.runs.claim(job)];

  old.emit({ type: "text", reply: 0, text: "stale" });
  await old.finish({ view: { ...QUEUED_VIEW, status: "failed" } });
  await expect(old.check()).rejects.toBeInstanceOf(Superseded);
  current.emit({ type: "text", reply: 0, text: "current" });
  await current.finish({ view: DONE });

  const { view } = await store.runs.read("a");
  expect([view.status, textOf(view)]).toEqual(["succeeded", "current"]);
  expect(await store.runs.claim(job)).toBeUndefined();
});

it("refuses inputs once its inbox is closed, and accepts them again after a retry", async () => {
  const { store } = await fresh();
  const message = (text) => ({ type: "message", runId: "", text });
  const send = async (key, input) => (await store.runs.send("a", key, input)).outcome;
  await store.runs.create(spec("a"), ADMISSION);
  const attempt = await store.runs.claim({ runId: "a", dispatchId: "1" });
  expect(await send("1", message("in time"))).toBe("accepted");
  expect(await attempt.closeInbox()).toEqual([message("in time")]);
  expect(await send("2", message("too late"))).toBe("closed");
  await attempt.finish({ view: DONE });
  expect([await send("3", { type: "retry" }), await send("4", message("again"))]).toEqual(["accepted", "accepted"]);
});

it("has stored a question by the time that it may be shown", async () => {
  const { store } = await fresh();
  await store.runs.create(spec("a"), ADMISSION);
  const attempt = await store.runs.claim({ runId: "a", dispatchId: "1" });
  attempt.emit({ type: "question", question: { text: "Allow?", buttons: [], needsPress: true } });
  await attempt.check();
  expect((await store.runs.read("a")).view.question).toMatchObject({ needsPress: true });
});

it("reads events starting after any given event", async () => {
  const { store } = await fresh();
  await store.runs.create(spec("a"), ADMISSION);
  const attempt = await store.runs.claim({ runId: "a", dispatchId: "1" });
  for (const reply of [0, 1]) attempt.emit({ type: "text", reply, text: "x" });
  await attempt.finish({ view: DONE });
  const all = await store.runs.events.read("a");
  expect(all).toHaveLength(3);
  for (const [index, { id }] of all.entries())
    expect(await store.runs.events.read("a", id)).toEqual(all.slice(index + 1));
});

it("stores a request encrypted, and names the setting when the secret key is wrong", async () => {
  const { store, open, inRedis } = await fresh();
  await store.runs.create(spec("a"), ADMISSION);
  expect(JSON.stringify(await inRedis((redis) => redis.hgetall("jumpseat:run:a")))).not.toContain("private question");
  const stranger = await open({ secretKey: "cd".repeat(32) });
  await expect(stranger.runs.read("a")).rejects.toThrow("JUMPSEAT_SECRET_KEY");
});

it("finds all of one requester's runs, also those that no index lists", async () => {
  const { store } = await fresh();
  const { attempts, ids } = collect(store);
  await store.runs.create(spec("parent"), ADMISSION);
  await expect.poll(ids).toEqual(["parent"]);
  await attempts[0].createChild({ ...spec("child"), parent: "parent" }, "tracks", 1);
  await attempts[0].finish({ view: DONE });
  await store.runs.create(spec("other", "slack:U10"), ADMISSION);
  const found = await store.runs.allOf("slack:U1");
  expect(found.map(({ order }) => order.id).sort()).toEqual(["child", "parent"]);
});
