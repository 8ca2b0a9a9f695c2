import type { Redis } from "ioredis";
import { z } from "zod";
import { keys, PREFIX } from "../redis/keys.ts";

/** One key. Whatever its type, its content is rows of strings: a value, a field and its value, a score and its member. */
export const entrySchema = z.object({
  key: z.string().startsWith(PREFIX),
  type: z.enum(["string", "hash", "list", "set", "zset", "stream"]),
  /** Absent for a key that does not expire. */
  ttlMs: z.int().positive().optional(),
  rows: z.array(z.array(z.string())),
});

export type BackupEntry = z.infer<typeof entrySchema>;

const COMMANDS: Record<
  BackupEntry["type"],
  { write: string; read: (redis: Redis, key: string) => Promise<string[][]> }
> = {
  string: {
    write: "SET",
    read: async (redis, key) => [await redis.get(key)].flatMap((v) => (v === null ? [] : [[v]])),
  },
  hash: { write: "HSET", read: async (redis, key) => Object.entries(await redis.hgetall(key)) },
  list: { write: "RPUSH", read: async (redis, key) => (await redis.lrange(key, 0, -1)).map((item) => [item]) },
  set: { write: "SADD", read: async (redis, key) => (await redis.smembers(key)).map((member) => [member]) },
  zset: {
    write: "ZADD",
    async read(redis, key) {
      const flat = await redis.zrange(key, 0, "-1", "WITHSCORES");
      return flat.flatMap((member, at) => (at % 2 === 0 ? [[flat[at + 1] ?? "0", member]] : []));
    },
  },
  stream: {
    write: "XADD",
    read: async (redis, key) => (await redis.xrange(key, "-", "+")).map(([id, fields]) => [id, ...fields]),
  },
};

/** What only describes work in progress. It holds nothing sealed, and a restore makes it anew from the runs' records. */
const TRANSIENT_KEY = new RegExp(`^${PREFIX}(?:(?:queue|line|lock|rate|edits):|(?:outbox|waiting|workers)$)`);
const READ_BATCH_SIZE = 100;

/** In order, so that a run's record is read before its events, and a run that has ended is never without its ending. */
export async function durableKeys(redis: Redis): Promise<string[]> {
  const found = new Set<string>();
  const pages: AsyncIterable<string[]> = redis.scanStream({ match: `${PREFIX}*`, count: 1000 });
  for await (const page of pages) for (const key of page) found.add(key);
  return [...found].filter((key) => key !== keys.stamp && !TRANSIENT_KEY.test(key)).sort();
}

/** Redis goes on serving meanwhile. A key that expires on the way is left out. */
export async function* readEntries(redis: Redis): AsyncGenerator<BackupEntry> {
  const all = await durableKeys(redis);
  for (let at = 0; at < all.length; at += READ_BATCH_SIZE) {
    const entries = await Promise.all(all.slice(at, at + READ_BATCH_SIZE).map((key) => readEntry(redis, key)));
    yield* entries.filter((entry) => entry !== undefined);
  }
}

async function readEntry(redis: Redis, key: string): Promise<BackupEntry | undefined> {
  const [kind, ttlMs] = await Promise.all([redis.type(key), redis.pttl(key)]);
  const type = entrySchema.shape.type.safeParse(kind).data;
  const rows = type ? await COMMANDS[type].read(redis, key) : [];
  if (!type || rows.length === 0 || ttlMs === 0) return undefined;
  return { key, type, ttlMs: ttlMs > 0 ? ttlMs : undefined, rows };
}

/** Replaces the key in one step. */
export async function writeEntry(redis: Redis, { key, type, ttlMs, rows }: BackupEntry): Promise<void> {
  const steps = redis.multi().del(key);
  for (const row of rows) steps.call(COMMANDS[type].write, key, ...row);
  if (ttlMs) steps.pexpire(key, ttlMs);
  const [failure] = (await steps.exec())?.find(([error]) => error) ?? [];
  if (failure) throw failure;
}
