import { setImmediate } from "node:timers/promises";
import { expect, it } from "vitest";
import { useStore } from "../../../../test/support/store.ts";

const fresh = useStore();
const { signal } = new AbortController();
const storeKey = { key: "answer", ttlMs: 60_000 };

it("does not decrypt a value that was copied to another key", async () => {
  const { store, inRedis } = await fresh();
  await store.kv.set(storeKey, 42);
  await inRedis((redis) => redis.copy("jumpseat:shelf:answer", "jumpseat:shelf:other"));
  expect(await store.kv.get(storeKey)).toBe(42);
  await expect(store.kv.get({ ...storeKey, key: "other" })).rejects.toThrow();
});

it("lets only one caller hold a lock at a time", async () => {
  const { store } = await fresh();
  const increment = async () => store.kv.set(storeKey, ((await store.kv.get(storeKey)) ?? 0) + 1);
  await Promise.all(Array.from({ length: 5 }, () => store.kv.withLock("counter", signal, increment)));
  expect(await store.kv.get(storeKey)).toBe(5);
  const isLocked = () => store.kv.isLocked("counter");
  expect([await store.kv.withLock("counter", signal, isLocked), await isLocked()]).toEqual([true, false]);
});

it("computes a cached value again for the waiting callers when the first computation fails", async () => {
  const { store } = await fresh();
  const failing = store.kv.cached(storeKey, signal, () => setImmediate().then(() => Promise.reject(new Error("no"))));
  const waiting = store.kv.cached(storeKey, signal, async () => "made");
  await expect(failing).rejects.toThrow("no");
  expect(await waiting).toBe("made");
});

it("shares one edit budget among workers, and pauses it after a 429", async () => {
  const { store, open } = await fresh();
  const [mine, theirs] = [store, await open()].map((each) => each.editBudget("slack", 1));
  expect([await mine.take(), await theirs.take()]).toEqual([true, false]);
  const generous = store.editBudget("discord", 600);
  await generous.pause(60_000);
  expect(await generous.take()).toBe(false);
});
