export const PREFIX = "jumpseat:";
export const QUEUE_PREFIX = `${PREFIX}queue`;

/** Every key that Jumpseat itself makes. The scripts in `runs/` build some of the same names. */
export const keys = {
  /** The format's version, and a value by which a wrong secret key is known. */
  stamp: `${PREFIX}format`,
  run: (id: string): string => `${PREFIX}run:${id}`,
  events: (id: string): string => `${PREFIX}run:${id}:events`,
  inbox: (id: string): string => `${PREFIX}run:${id}:inbox`,
  /** All runs, or one requester's, by age. */
  runs: (requester?: string): string => (requester ? `${PREFIX}runs:${requester}` : `${PREFIX}runs`),
  /** The runs that wait for a worker or for their turn, by when they began to. */
  waiting: `${PREFIX}waiting`,
  setAside: `${PREFIX}set-aside`,
  alarms: `${PREFIX}alarms`,
  audit: `${PREFIX}audit`,
  usage: (day: string): string => `${PREFIX}usage:${day}`,
  hour: (at: number): string => `${PREFIX}hour:${at}`,
  tries: (name: string): string => `${PREFIX}rate:tries:${name}`,
  outbox: `${PREFIX}outbox`,
  workers: `${PREFIX}workers`,
  kv: (key: string): string => `${PREFIX}shelf:${key}`,
  lock: (name: string): string => `${PREFIX}lock:${name}`,
  once: (name: string): string => `${PREFIX}once:${name}`,
  edits: (platform: string): string => `${PREFIX}edits:${platform}`,
};
