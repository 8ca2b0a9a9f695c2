import {
  DAY,
  type BaseCommit,
  type FleetModels,
  type StoreKey,
  type TaskContext,
  type TrackState,
  type Usage,
} from "@jumpseat/core";
import type { Discovery } from "./environment/discover.ts";
import { resolveCommands } from "./environment/resolve.ts";
import type { LintState } from "./lint/index.ts";
import type { BaseMerge } from "./merge/types.ts";
import { topologicalOrder } from "./plan/graph.ts";
import type { Proof } from "./proof/types.ts";
import type { PullFix } from "./pull/types.ts";
import type {
  BuildTarget,
  Note,
  Overlap,
  Plan,
  Track,
  TrackOutput,
  UnfinishedWork,
  Verdict,
  WriteUp,
} from "./types.ts";

export interface TrackResult {
  state: Extract<TrackState, "waiting" | "passed" | "failed" | "skipped" | "stopped">;
  /** Why the track did not pass, in Markdown. The first line is a summary that can be shown alone. */
  reason?: string;
  work?: TrackOutput;
  /** What a timeout left. The track's next run starts with it. */
  unfinished?: UnfinishedWork;
  /** The agent's unanswered question. A `waiting` track without one has its answer, or depends on one that asked. */
  question?: string;
  runId?: string;
  startedAt?: number;
  ms?: number;
  usage?: Usage;
  /** Whether the track's commit has been pushed. */
  pushed?: boolean;
  /** The last commit of the push that included it. */
  commit?: string;
  /** It failed because its commit or its patches did not fit the branch, as happens after a force push. */
  isConflict?: boolean;
  /** Its earlier change, which someone else's push overtook. `patch` is the id to pass to `patchKey`. */
  outdated?: { patch: string; reason: string };
}

/**
 * The stored state of a fleet or fix, written by the parent run and read by its tracks. It survives a crash, a stop or
 * a failure, so that a new attempt or `retry` does only the remaining work. Its property names must not change.
 */
export interface FleetProgress {
  title: string;
  /**
   * The commit that tracks start from. After the first push, it is on the fleet's own branch. With `isPullHead`,
   * commits are added to its branch instead, and no pull request is opened or edited.
   */
  origin: BaseCommit;
  /** The pull request's base branch. */
  target: string;
  /** The number of each issue that it works on, even in part. */
  issueNumbers?: number[];
  /** The work that already covered those issues before this started. */
  overlaps?: Overlap[];
  /** The number of each issue that the pull request closes. */
  closes?: number | number[];
  /** The agents have read a chat or another repository, so what they write about their work is not published. */
  hasPrivateContext?: boolean;
  /** The title is a placeholder, until the first change is ready to be pushed. */
  isUntitled?: boolean;
  plan: Plan;
  /** Chosen once, so that the tracks run on the model that the plan showed. */
  models?: FleetModels;
  approved: boolean;
  /** The number of the first track in the current round. Every track starts with the changes of earlier rounds. */
  from: number;
  results: Partial<Record<number, TrackResult>>;
  notes: Note[];
  /** Replies that came too late for every track, and that one more track is to carry out. */
  lateReplies?: string[];
  /** When the latest answer to a question was given. It identifies the pass that the answer started. */
  answeredAt?: number;
  /** When the latest follow-up to a fix was asked for. */
  followedUpAt?: number;
  /**
   * The current pass (see track-scheduler.ts), identified by `askedAt`. `calledOff` holds the reason for each track
   * that was cancelled in it. `sortie` and `calledOff` are the stored names.
   */
  sortie?: { askedAt: number; calledOff: Partial<Record<number, string>>; catchUps?: number };
  /** How often each track was started again, because of what someone else had pushed. */
  restarts?: Partial<Record<number, number>>;
  /** `target` is to be merged into the pull request's branch, after the tracks' commits. */
  wantsMerge?: boolean;
  /** The current pass's merge. */
  merge?: BaseMerge;
  /** True from the start of a push until its outcome is known. */
  isPushing?: boolean;
  lint?: LintState;
  /** The commands that the repository's own files give. Without it, only the settings apply. */
  discovery?: Discovery;
  /** The outcome of `verify` for all the tracks' changes combined. */
  verdict?: Verdict;
  /** The digest of the command that gave the verdict. */
  verifiedWith?: string;
  /** The output of `verify` on the base commit, if the verdict is `inherited` or `failing`. */
  baseFailure?: string;
  proof?: Proof;
  /** The pull request's text, for the commits that have been pushed. */
  writeUp?: WriteUp;
  /** It replaces `writeUp` once the changes that it describes are pushed. */
  unpushedWriteUp?: WriteUp;
  pull?: { number: number; url: string };
  /** The current round works on the comments, checks and conflicts of that pull request. */
  pullFix?: PullFix;
}

export const progressKey = (runId: string): StoreKey<FleetProgress> => ({ key: `fleet:${runId}`, ttlMs: "retention" });
export const trackOutputKey = (runId: string): StoreKey<TrackOutput> => ({ key: `work:${runId}`, ttlMs: DAY });
export const unfinishedKey = (runId: string): StoreKey<UnfinishedWork> => ({ key: `unfinished:${runId}`, ttlMs: DAY });
export const patchKey = (key: string): StoreKey<string> => ({ key: `patch:${key}`, ttlMs: "retention" });

/** The key-value store, and the id of the run whose entries are read or written. */
export type ProgressPorts = Pick<TaskContext, "kv" | "id">;

export function saveProgress({ kv, id }: ProgressPorts, progress: FleetProgress): Promise<void> {
  return kv.set(progressKey(id), progress);
}

export type CommandInputs = Pick<FleetProgress, "origin" | "discovery"> & { plan?: Plan };

/** Lays the current settings over the discovered commands, so that a `retry` picks up an operator's correction. */
export function buildTargetOf({ settings }: Pick<TaskContext, "settings">, inputs: CommandInputs): BuildTarget {
  const { origin, discovery, plan } = inputs;
  const objective = plan && [plan, ...plan.tracks].map((each) => each.objective).join("\n");
  return { origin, commands: resolveCommands(settings.repoCommandsOf(origin.repo.name), discovery, objective) };
}

/** Whether the current round has only one track, as every round of a fix has. */
export function isSingleTrack({ plan, from }: FleetProgress): boolean {
  return plan.tracks.length === from;
}

export function notesFor({ notes }: FleetProgress, { number }: Track): Note[] {
  return notes.filter(({ track = number }) => track === number);
}

export function passedTracks({ plan, results }: FleetProgress): Track[] {
  return plan.tracks.filter(({ number }) => results[number]?.state === "passed");
}

/** The last commit that the current round pushed, if any. */
export function pushedCommit({ plan, results, from, merge }: FleetProgress): string | undefined {
  const commits = plan.tracks.map(({ number }) => (number >= from ? results[number]?.commit : undefined));
  return merge?.commit ?? commits.findLast(Boolean);
}

/** A track's change that has passed validation but has not been pushed yet. */
export interface UnpushedChange {
  track: Track;
  work: TrackOutput;
  patch: string;
}

/** Lists the unpushed changes in dependency order, which is the order in which their patches apply. */
export function unpushedChanges({ plan, results }: FleetProgress): UnpushedChange[] {
  return topologicalOrder(plan.tracks).flatMap((track) => {
    const { work, pushed } = results[track.number] ?? {};
    return work?.patch && !pushed ? { track, work, patch: work.patch } : [];
  });
}
