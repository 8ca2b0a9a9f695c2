/**
 * Merges the base branch into a pull request's branch. It comes after the tracks' commits and is pushed separately, so
 * a merge that cannot be made costs no other work: it is left, with the reason.
 */
import { hasCode, idOf, JumpseatError, type MergeConflict } from "@jumpseat/core";
import { recordBaseFailure } from "../checks/evidence.ts";
import { verifyDigest, verifyPushed } from "../checks/stale-verdict.ts";
import type { CheckPorts } from "../checks/verify.ts";
import { buildTargetOf, patchKey, saveProgress, type FleetProgress } from "../progress.ts";
import { catchUp } from "../schedule/catch-up.ts";
import { assertPullRequestOpen, PullRequestClosed, type PassPorts } from "../schedule/prepare-pass.ts";
import { TrackScheduler, type SchedulerPorts } from "../schedule/track-scheduler.ts";
import { withStep } from "../step.ts";
import { needsPerson } from "./conflicts.ts";
import { listConflicts } from "./describe-merge.ts";
import { MERGE_TRACK, mergeTrack } from "./merge-track.ts";
import { pushMerge } from "./push-merge.ts";
import type { PendingMerge } from "./types.ts";

type MergePorts = PassPorts & SchedulerPorts & CheckPorts;

/** The merge's status is a row in reply number `reply`. */
export async function mergeBase(context: MergePorts, progress: FleetProgress, reply: number): Promise<void> {
  if (!progress.wantsMerge && !progress.merge) return;
  try {
    while (!progress.merge || progress.merge.state === "started") await mergeOrCatchUp(context, progress, reply);
  } catch (error) {
    const isFinal = hasCode(error, "conflict", "too_large", "forbidden", "model_failed");
    if (!isFinal || error instanceof PullRequestClosed) throw error;
    progress.merge = { state: "left", conflicts: progress.merge?.conflicts ?? [], reason: error.message };
  }
  // Catching up has cleared the verdict, if no merge was pushed after it.
  const buildTarget = buildTargetOf(context, progress);
  progress.verdict ??= await verifyPushed(context, buildTarget);
  progress.verifiedWith = verifyDigest(buildTarget);
  if (progress.verdict !== "inherited") await recordBaseFailure(context, progress);
  await saveProgress(context, progress);
}

async function mergeOrCatchUp(context: MergePorts, progress: FleetProgress, reply: number): Promise<void> {
  try {
    const merge = progress.merge?.state === "started" ? progress.merge : await startMerge(context, progress);
    if (!merge) return;
    assertResolvable(merge.conflicts);
    merge.work ??= await resolve(context, progress, merge, reply);
    await assertPullRequestOpen(context, progress);
    await pushMerge(context, progress, merge);
  } catch (error) {
    if (!hasCode(error, "conflict") || error instanceof PullRequestClosed) throw error;
    if (!(await catchUp(context, progress))) throw error;
  }
}

/** Stores what git makes of the merge. Returns undefined if there is nothing to merge. */
async function startMerge(context: MergePorts, progress: FleetProgress): Promise<PendingMerge | undefined> {
  const { workspace, kv, id } = context;
  const { origin, target } = progress;
  const merged = await withStep(context, "Merging the base branch", () => workspace.merge(origin, target));
  if (!merged) {
    Object.assign(progress, { merge: { state: "unneeded", conflicts: [] }, wantsMerge: false });
    return undefined;
  }
  const { base, conflicts } = merged;
  const patch = idOf(id, origin.commit, base.commit);
  await kv.set(patchKey(patch), merged.patch);
  const merge: PendingMerge = { state: "started", base, conflicts, patch, startedAt: Date.now() };
  progress.merge = merge;
  await saveProgress(context, progress);
  return merge;
}

function assertResolvable(conflicts: MergeConflict[]): void {
  const blocking = conflicts.filter(needsPerson);
  if (blocking.length === 0) return;
  const cause = "A conflict in a workflow, a binary file or a submodule is for a person to resolve:";
  throw new JumpseatError("forbidden", `${cause}\n${listConflicts(blocking)}`);
}

async function resolve(
  context: MergePorts,
  progress: FleetProgress,
  merge: PendingMerge,
  reply: number,
): Promise<PendingMerge["work"]> {
  const scheduler = new TrackScheduler(context, progress, reply);
  const child = { key: `${MERGE_TRACK}:${merge.patch}:${merge.startedAt}`, text: MERGE_TRACK };
  const { work, reason, isConflict } = await scheduler
    .executeUnplanned(mergeTrack(progress, merge), child)
    .finally(() => scheduler.close());
  if (!work) throw new JumpseatError(isConflict ? "conflict" : "model_failed", reason ?? "It was stopped.");
  return work;
}
