import {
  DAY,
  RETENTION_MS,
  type BaseCommit,
  type StoreKey,
  type TaskContext,
  type TrackState,
  type Usage,
} from "@jumpseat/core";
import type { LintState } from "./lint/index.ts";
import { topologicalOrder } from "./plan/graph.ts";
import type { Plan, BuildTarget, Track, Verdict, TrackOutput } from "./types.ts";

export interface TrackResult {
  state: Extract<TrackState, "passed" | "failed" | "skipped" | "stopped">;
  /** Why it fell short, in Markdown. The first line stands alone. */
  reason?: string;
  work?: TrackOutput;
  runId?: string;
  startedAt?: number;
  ms?: number;
  usage?: Usage;
  /** Its commit is on the branch. */
  pushed?: boolean;
}

/**
 * All that a fleet has decided and achieved. The fleet's run writes it and the tracks read it. It outlives a crash, a
 * stop and a failure, so that going on, or `retry`, does only what is left.
 */
export interface FleetProgress {
  title: string;
  /** Once something is pushed, this is the fleet's own branch. */
  origin: BaseCommit;
  /** The branch that the pull request is for. */
  target: string;
  /** The issue that it fixes. */
  closes?: number;
  plan: Plan;
  approved: boolean;
  /** The first track of the present round. Each starts with what passed in earlier rounds. */
  from: number;
  results: Partial<Record<number, TrackResult>>;
  /** What the requester has said on the way, to all tracks or to one. */
  notes: { text: string; track?: number }[];
  /** When the latest follow-up to a fix was asked for. */
  followedUpAt?: number;
  /** One go at the tracks. A new attempt carries it on; a retry or a follow-up begins another. */
  sortie?: { askedAt: number; calledOff: Partial<Record<number, string>> };
  /** A push of all that has landed was begun, and how it ended is not known. */
  isPushing?: boolean;
  lint?: LintState;
  /** Of all that is pushed. */
  verdict?: Verdict;
  pull?: { number: number; url: string };
}

export const progressKey = (runId: string): StoreKey<FleetProgress> => ({ key: `fleet:${runId}`, ttlMs: RETENTION_MS });
export const trackOutputKey = (runId: string): StoreKey<TrackOutput> => ({ key: `work:${runId}`, ttlMs: DAY });
export const patchKey = (key: string): StoreKey<string> => ({ key: `patch:${key}`, ttlMs: RETENTION_MS });

export function saveProgress({ kv, id }: TaskContext, progress: FleetProgress): Promise<void> {
  return kv.set(progressKey(id), progress);
}

/** The commands are read anew each time, so that a `retry` gets the operator's correction. */
export function buildTargetOf({ settings }: TaskContext, { origin }: FleetProgress): BuildTarget {
  return { origin, recipe: settings.repoCommandsOf(origin.repo.name) };
}

/** A change that has passed its gate and is not on the branch yet. */
export interface UnpushedChange {
  track: Track;
  work: TrackOutput;
  patch: string;
}

/** In the order in which they apply. */
export function unpushedChanges({ plan, results }: FleetProgress): UnpushedChange[] {
  return topologicalOrder(plan.tracks).flatMap((track) => {
    const { work, pushed } = results[track.number] ?? {};
    return work?.patch && !pushed ? { track, work, patch: work.patch } : [];
  });
}
