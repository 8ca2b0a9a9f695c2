import { HOUR, MINUTE, SECOND } from "@jumpseat/core";

/** An older message is not answered. It must not exceed the hour for which intake remembers a refusal. */
export const WINDOW_MS = HOUR;
/** A connection can be dead for this long before its client notices, so a gap starts that much earlier. */
export const UNNOTICED_MS = 2 * MINUTE;
/** A gap ends this much later, in case the platform's clock is ahead of ours. */
const SKEW_MS = 5 * SECOND;

/** A time in which messages may have been missed. */
export interface Gap {
  from: number;
  to: number;
  /** How many searches of it have ended with a failure that may pass. */
  failures: number;
}

/** What all gateways together know about their connections to one platform. */
export interface Presence {
  /** When this record began. Nothing earlier is ever searched. */
  since: number;
  /** The last time that a gateway was known to be connected. */
  seenAt: number;
  /** What is still to be searched. Several gaps are joined into one. */
  gap?: Gap;
}

/** Records that a gateway has been connected without a break from `connectedAt` to `seenAt`. */
export function withConnection(presence: Presence | undefined, connectedAt: number, seenAt: number): Presence {
  if (!presence) return { since: seenAt, seenAt };
  const updated = { ...presence, seenAt: Math.max(presence.seenAt, seenAt) };
  if (connectedAt <= presence.seenAt) return updated;
  const start = Math.min(presence.gap?.from ?? Infinity, presence.seenAt - UNNOTICED_MS);
  return { ...updated, gap: { from: Math.max(start, presence.since), to: connectedAt + SKEW_MS, failures: 0 } };
}

/** Records the end of a search. A gap that has grown since the search began stays open. */
export function withSearch(presence: Presence, searched: Gap, outcome: "closed" | "failed"): Presence {
  if (presence.gap?.to !== searched.to) return presence;
  return { ...presence, gap: outcome === "closed" ? undefined : { ...searched, failures: searched.failures + 1 } };
}
