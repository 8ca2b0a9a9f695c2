export const PREFIX = "jumpseat:";
export const QUEUE_PREFIX = `${PREFIX}queue`;
/**
 * Begins the names, in the key-value store, of the records of when gateways were connected. A restore leaves these out:
 * they would make a gateway answer again the messages that were answered after the backup.
 */
export const PRESENCE_PREFIX = "presence:";

/**
 * The names of Jumpseat's Redis keys. runs/lua/run-helpers.lua builds some of the same names, and also those of
 * child sets, quotas, work indexes and run rate limits. The strings are part of the storage format, so some differ from
 * the names in code.
 */
export const keys = {
  /** The storage format's version, and a value for detecting a wrong secret key. */
  schemaVersion: `${PREFIX}format`,
  run: (id: string): string => `${PREFIX}run:${id}`,
  events: (id: string): string => `${PREFIX}run:${id}:events`,
  inbox: (id: string): string => `${PREFIX}run:${id}:inbox`,
  /** The index of all runs, or of one requester's, sorted by creation time. */
  runs: (requester?: string): string => (requester ? `${PREFIX}runs:${requester}` : `${PREFIX}runs`),
  group: (name: string): string => `${PREFIX}line:${name}`,
  /** The pending and due runs, sorted by when they began to wait. */
  waiting: `${PREFIX}waiting`,
  /** The runs that were given up on because they kept crashing workers. */
  deadLetters: `${PREFIX}set-aside`,
  /** The suspended runs that have an alarm, sorted by when it is due. */
  alarms: `${PREFIX}alarms`,
  /** The same for watches. See runs/watch-store.ts. */
  watchAlarms: `${PREFIX}watch-alarms`,
  watchBudget: `${PREFIX}rate:watch-requests`,
  /** The watches of one pull request, commit, base branch or requester, sorted by when they were added. */
  watchIndex: (name: string): string => `${PREFIX}watches:${name}`,
  audit: `${PREFIX}audit`,
  usage: (day: string): string => `${PREFIX}usage:${day}`,
  hour: (at: number): string => `${PREFIX}hour:${at}`,
  tries: (name: string): string => `${PREFIX}rate:tries:${name}`,
  /** The dispatches whose jobs are not yet known to be in BullMQ. */
  outbox: `${PREFIX}outbox`,
  workers: `${PREFIX}workers`,
  kv: (key: string): string => `${PREFIX}shelf:${key}`,
  lock: (name: string): string => `${PREFIX}lock:${name}`,
  /** A marker for deduplication. */
  once: (name: string): string => `${PREFIX}once:${name}`,
  edits: (platform: string): string => `${PREFIX}edits:${platform}`,
};
