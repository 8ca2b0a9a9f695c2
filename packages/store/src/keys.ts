import { DAY } from "@jumpseat/core";

export const PREFIX = "jumpseat:";
export const QUEUE_PREFIX = `${PREFIX}queue`;

/** How long a run's record and events are kept after its last use. */
export const RETENTION_MS = 30 * DAY;

/** Every key that Jumpseat itself makes. The scripts in `run-scripts.ts` build some of the same names. */
export const keys = {
  run: (id: string): string => `${PREFIX}run:${id}`,
  events: (id: string): string => `${PREFIX}run:${id}:events`,
  outbox: `${PREFIX}outbox`,
  workers: `${PREFIX}workers`,
  shelf: (key: string): string => `${PREFIX}shelf:${key}`,
  lock: (name: string): string => `${PREFIX}lock:${name}`,
  once: (name: string): string => `${PREFIX}once:${name}`,
  edits: (platform: string): string => `${PREFIX}edits:${platform}`,
};
