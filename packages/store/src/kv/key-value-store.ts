import { randomUUID } from "node:crypto";
import { sleep, type KeyValueStore, type StoreKey } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";
import { script } from "../redis/script.ts";

/** A lock is renewed while its holder lives, so this is how long a dead one keeps others waiting. */
const LEASE_MS = 6000;
const POLL_MS = 40;

/** Takes or renews a lock, and tells who holds it. */
const hold = script<string>(
  "key, holder",
  `local current = redis.call('GET', key) or holder
  if current == holder then redis.call('SET', key, holder, 'PX', ${LEASE_MS}) end
  return current`,
);

const letGo = script<null>("key, holder", `if redis.call('GET', key) == holder then redis.call('DEL', key) end`);

export function createKeyValueStore({ redis, cipher }: StoreBackend): KeyValueStore {
  async function get<T>({ key }: StoreKey<T>, command: "get" | "getdel" = "get"): Promise<T | undefined> {
    const sealed = await redis[command](keys.kv(key));
    return sealed === null ? undefined : cipher.open<T>(keys.kv(key), sealed);
  }

  async function set<T>({ key, ttlMs }: StoreKey<T>, value: T): Promise<void> {
    const sealed = cipher.seal(keys.kv(key), value);
    await (ttlMs === "forever" ? redis.set(keys.kv(key), sealed) : redis.set(keys.kv(key), sealed, "PX", ttlMs));
  }

  async function holding<T>(lock: string, holder: string, work: () => Promise<T>): Promise<T> {
    const renewal = setInterval(() => void hold(redis, lock, holder).catch(() => undefined), LEASE_MS / 3);
    try {
      return await work();
    } finally {
      clearInterval(renewal);
      await letGo(redis, lock, holder).catch(() => undefined);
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
      const [lock, me] = [keys.lock(name), randomUUID()];
      while ((await hold(redis, lock, me)) !== me) await sleep(POLL_MS, signal);
      return holding(lock, me, work);
    },

    async cached(storeKey, signal, make) {
      const fetchOrMake = async (): ReturnType<typeof make> => {
        const stored = await get(storeKey);
        if (stored !== undefined) return stored;
        const made = await make();
        await set(storeKey, made);
        return made;
      };
      const [lock, me] = [keys.lock(storeKey.key), randomUUID()];
      const maker = await hold(redis, lock, me);
      if (maker === me) return holding(lock, me, fetchOrMake);
      // If the maker fails, those who waited try side by side. One after another, each would add its own timeout.
      while ((await redis.get(lock)) === maker) await sleep(POLL_MS, signal);
      return fetchOrMake();
    },
  };
}
