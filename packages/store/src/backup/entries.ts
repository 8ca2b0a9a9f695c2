import type { Redis } from "ioredis";
import { z } from "zod";
import { keys, PREFIX } from "../redis/keys.ts";

/**
 * One Redis key in a backup. Its content is rows of strings for every type: each row holds the arguments of one write
 * command, such as a hash field and its value, or a score and its member.
 */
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
      return flat.flatMap((member, index) => (index % 2 === 0 ? [[flat[index + 1] ?? "0", member]] : []));
    },
  },
  stream: {
    write: "XADD",
    read: async (redis, key) => (await redis.xrange(key, "-", "+")).map(([id, fields]) => [id, ...fields]),
  },
};

/**
 * Matches the keys that only track work in progress, which backups leave out. A restore rebuilds the queues, groups
 * (`line:`) and outbox from the runs' records. Schedules are stored under `queue:`, and are backed up separately.
 */
const TRANSIENT_KEY = new RegExp(`^${PREFIX}(?:(?:queue|line|lock|rate|edits):|(?:outbox|waiting|workers)$)`);
const READ_BATCH_SIZE = 100;

/**
 * Lists the keys that belong in a backup. Sorting puts a run's hash before its events, so a run that is backed up as
 * ended always has its final event in the backup too.
 */
export async function durableKeys(redis: Redis): Promise<string[]> {
  const found = new Set<string>();
  const pages: AsyncIterable<string[]> = redis.scanStream({ match: `${PREFIX}*`, count: 1000 });
  for await (const page of pages) for (const key of page) found.add(key);
  return [...found].filter((key) => key !== keys.schemaVersion && !TRANSIENT_KEY.test(key)).sort();
}

/**
 * Reads every durable key. This is not a snapshot: Redis keeps serving, and a key that expires meanwhile is skipped.
 */
export async function* readEntries(redis: Redis): AsyncGenerator<BackupEntry> {
  const all = await durableKeys(redis);
  for (let index = 0; index < all.length; index += READ_BATCH_SIZE) {
    const entries = await Promise.all(all.slice(index, index + READ_BATCH_SIZE).map((key) => readEntry(redis, key)));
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

/** Replaces the key atomically. */
export async function writeEntry(redis: Redis, { key, type, ttlMs, rows }: BackupEntry): Promise<void> {
  const transaction = redis.multi().del(key);
  for (const row of rows) transaction.call(COMMANDS[type].write, key, ...row);
  if (ttlMs) transaction.pexpire(key, ttlMs);
  const [failure] = (await transaction.exec())?.find(([error]) => error) ?? [];
  if (failure) throw failure;
}
