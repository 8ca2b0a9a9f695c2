import type { PullValidators, Ref, WatchData } from "@jumpseat/core";
import { expiryOf, type EndReason, type WatchMemory } from "./decide.ts";
import type { Problem } from "./problems.ts";

/** What a suspended watch stores. Its property names must not change. */
export interface WatchState {
  pull: Ref & { url: string; title: string };
  memory: WatchMemory;
  /** The fix at work, and the head that it began at. It has no `runId` until the queue has accepted it. */
  fix?: { problems: Problem[]; commit: string; runId?: string };
  /** The number of its next reply. */
  reply: number;
  /** What it has said about things that last, so that it says each once. */
  notices: string[];
  validators?: PullValidators;
  /** The head commit that it last saw, and since when. */
  head?: { commit: string; seenAt: number };
  /** Until then, checks are expected to change, so every poll includes them. */
  checksBusyUntil?: number;
  /** When it reads the pull request again, even if nothing has changed. */
  lookAgainAt?: number;
  polls: number;
  /** How many polls in a row have failed. */
  failures: number;
}

export function dataOf({ pull: { repo, ...pullRequest }, memory, fix }: WatchState, ended?: EndReason): WatchData {
  const { fixes, pushes } = memory;
  return { repo, pullRequest, expiresAt: expiryOf(memory), fixes, pushes, fixRunId: fix?.runId, ended };
}
