import type { BaseCommit, MergeConflict } from "@jumpseat/core";
import type { TrackOutput } from "../types.ts";

/** A merge of the base branch into a pull request's branch. It is stored, so its property names must not change. */
export type BaseMerge = PendingMerge | FinishedMerge;

export interface PendingMerge {
  /** `pushing` has passed the checks, and lasts until the outcome of its push is known. */
  state: "started" | "pushing";
  base: BaseCommit;
  conflicts: MergeConflict[];
  /** The id to pass to `patchKey` to load what git made of the merge. */
  patch: string;
  /** The commit's date. */
  startedAt: number;
  /** The verdict, and what an agent changed on top of `patch`. */
  work?: TrackOutput;
  commit?: undefined;
}

interface FinishedMerge {
  /** `unneeded`: the branch already had all of the base. */
  state: "pushed" | "left" | "unneeded";
  conflicts: MergeConflict[];
  commit?: string;
  /** The agent's account of its resolution. */
  summary?: string;
  /** The files that the agent changed although they were not in conflict. */
  otherFiles?: string[];
  /** Why it was left, in Markdown. */
  reason?: string;
}
