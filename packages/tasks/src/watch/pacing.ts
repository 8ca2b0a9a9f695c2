/** When a watch polls, and how much it asks for. */
import { MINUTE, SECOND } from "@jumpseat/core";
import { expiryOf } from "./decide.ts";
import { hasPendingChecks, type PullSnapshot } from "./problems.ts";
import type { WatchState } from "./state.ts";

const POLL_MS = MINUTE;
const MAX_BACKOFF_MS = 15 * MINUTE;
/** For what GitHub works out in the background: a conflict, or the new head after a push. */
export const SOON_MS = 3 * SECOND;
/** Checks that have all ended seldom change, so only one poll in this many asks for them. */
const POLLS_PER_FULL_POLL = 10;
/** How long a new head may take to get its first check. */
const FIRST_CHECK_MS = 5 * MINUTE;

/** The pull request's number spreads the full polls of watches that started together. */
export function isBriefPoll({ polls, pull, checksBusyUntil = 0 }: WatchState, now: number): boolean {
  return now >= checksBusyUntil && (polls + pull.number) % POLLS_PER_FULL_POLL !== 0;
}

export function expectChecks(
  state: WatchState,
  snapshot: PullSnapshot,
  now: number,
): Pick<WatchState, "head" | "checksBusyUntil"> {
  const { commit } = snapshot.pull.head;
  const head = state.head?.commit === commit ? state.head : { commit, seenAt: now };
  if (hasPendingChecks(snapshot)) return { head, checksBusyUntil: expiryOf(state.memory) };
  return { head, checksBusyUntil: snapshot.checks.length === 0 ? head.seenAt + FIRST_CHECK_MS : undefined };
}

export function nextPollMs({ failures, lookAgainAt = Infinity }: WatchState, now: number): number {
  if (failures > 0) return Math.min(POLL_MS * 2 ** (failures - 1), MAX_BACKOFF_MS);
  return Math.max(0, Math.min(POLL_MS, lookAgainAt - now));
}
