import { readFileSync } from "node:fs";
import { randomUUID } from "node:crypto";
import { sleep, type KeyValueStore, type StoreKey } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";
import { defineScript } from "../redis/script.ts";

/** A holder keeps renewing its lease, so this is the longest that a crashed holder can block others. */
const LEASE_MS = 6000;
const POLL_MS = 40;

const readLua = (name: string): string => readFileSync(new URL(`./lua/${name}.lua`, import.meta.url), "utf8");
const acquireLock = defineScript<string>(readLua("acquire-lock"), 1);
const releaseLock = defineScript<null>(readLua("release-lock"), 1);

/**
 * Creates the encrypted key-value store, with locks that work across processes.
 *
 * The lock is our own rather than a Redlock library's because `cached` needs to know who holds it, in order to wait for
 * that one holder, and because acquiring it must succeed when ioredis resends the command.
 */
export function createKeyValueStore({ redis, cipher, retentionMs }: StoreBackend): KeyValueStore {
  async function get<T>({ key }: StoreKey<T>, command: "get" | "getdel" = "get"): Promise<T | undefined> {
    const encrypted = await redis[command](keys.kv(key));
    return encrypted === null ? undefined : cipher.decrypt<T>(keys.kv(key), encrypted);
  }

  async function set<T>({ key, ttlMs }: StoreKey<T>, value: T): Promise<void> {
    const encrypted = cipher.encrypt(keys.kv(key), value);
    if (ttlMs === "forever") await redis.set(keys.kv(key), encrypted);
    else await redis.set(keys.kv(key), encrypted, "PX", ttlMs === "retention" ? retentionMs : ttlMs);
  }

  async function runHoldingLock<T>(lock: string, holder: string, work: () => Promise<T>): Promise<T> {
    const renewal = setInterval(
      () => void acquireLock(redis, lock, holder, LEASE_MS).catch(() => undefined),
      LEASE_MS / 3,
    );
    try {
      return await work();
    } finally {
      clearInterval(renewal);
      await releaseLock(redis, lock, holder).catch(() => undefined);
    }
  }

  return {
    get: (storeKey) => get(storeKey),
    take: (storeKey) => get(storeKey, "getdel"),
    set,

    async delete({ key }) {
      await redis.del(keys.kv(key));
    },

    async withLock(name, signal, work) {
      const [lock, token] = [keys.lock(name), randomUUID()];
      while ((await acquireLock(redis, lock, token, LEASE_MS)) !== token) await sleep(POLL_MS, signal);
      return runHoldingLock(lock, token, work);
    },

    isLocked: async (name) => (await redis.exists(keys.lock(name))) === 1,

    async cached(storeKey, signal, compute, isCacheable = () => true) {
      const getOrCompute = async (): ReturnType<typeof compute> => {
        const stored = await get(storeKey);
        if (stored !== undefined) return stored;
        const computed = await compute();
        if (isCacheable(computed)) await set(storeKey, computed);
        return computed;
      };
      const [lock, token] = [keys.lock(storeKey.key), randomUUID()];
      const holder = await acquireLock(redis, lock, token, LEASE_MS);
      if (holder === token) return runHoldingLock(lock, token, getOrCompute);
      // Wait for this holder only. If it fails, the waiters all compute the value concurrently; taking the lock in turn
      // would make the last one wait through everyone else's timeout.
      while ((await redis.get(lock)) === holder) await sleep(POLL_MS, signal);
      return getOrCompute();
    },
  };
}
