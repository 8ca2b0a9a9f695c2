import { clip, inlineCode } from "@jumpseat/core";
import { dataBlock, paragraphs } from "@jumpseat/toolkit";
import type { FleetProgress } from "../progress.ts";
import type { Track } from "../types.ts";
import { listConflicts } from "./describe-merge.ts";
import type { PendingMerge } from "./types.ts";

/** The text of the child run that checks and resolves a merge, where another has its track's number. */
export const MERGE_TRACK = "merge";

const MAX_CONFLICTS_SHOWN = 200;
const RESOLVE = `Resolve each conflict so that what both sides meant to do survives, and remove every conflict marker.
- A conflict shows the pull request's lines after <<<<<<<, the common ancestor's after |||||||, and the base's after =======.
- A file that one side deleted is there as the other side changed it. Keep it, or move its change and delete it.
- A file that was in the way of a folder has a suffix that starts with "~". Give it a proper path, or delete it.
- Do not edit a lock file by hand: resolve its manifest, and have the package manager write it again.
- Git's own merge has ended, so use no git command to finish or abort it.`;

/** The merge is shown and run like a track, but is not part of the plan. */
export function mergeTrack({ plan }: FleetProgress, { base, conflicts }: PendingMerge): Track {
  const objective = paragraphs(
    `The base branch, ${inlineCode(clip(base.branch, 80))}, has been merged into your copy of a pull request's branch.`,
    conflicts.length > 0 && `${dataBlock("conflicts", listConflicts(conflicts, MAX_CONFLICTS_SHOWN))}\n${RESOLVE}`,
    "Change other files only where the two sides do not work together. Add no feature and no test.",
  );
  return {
    number: plan.tracks.length + 1,
    title: `Merge ${clip(base.branch, 60)}`,
    objective,
    paths: ["."],
    after: [],
  };
}
