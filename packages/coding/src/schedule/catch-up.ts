/** People may push to a pull request's branch while agents work on it. The work then moves on top of their commits. */
import { clip, hasCode, inlineCode, JumpseatError, type TaskContext } from "@jumpseat/core";
import { verifyDigest } from "../checks/stale-verdict.ts";
import { verify, type CheckPorts } from "../checks/verify.ts";
import { topologicalOrder } from "../plan/graph.ts";
import {
  buildTargetOf,
  saveProgress,
  unpushedChanges,
  type FleetProgress,
  type ProgressPorts,
  type TrackResult,
  type UnpushedChange,
} from "../progress.ts";
import { branchOf } from "../publish/publish.ts";
import { withStep } from "../step.ts";
import type { Track } from "../types.ts";
import { readPatches, withWorktree } from "../worktrees.ts";

/** For each pass. */
const MAX_CATCH_UPS = 3;

type BranchPorts = ProgressPorts & Pick<TaskContext, "workspace">;

/** The newest commit of the branch that the work is pushed to, if that exists and is not where the work started. */
export async function newerCommit(
  { workspace, id }: BranchPorts,
  progress: FleetProgress,
): Promise<string | undefined> {
  const { origin } = progress;
  if (origin.branch !== branchOf(progress, id)) return undefined;
  const { commit } = await workspace.latest(origin);
  return commit === origin.commit ? undefined : commit;
}

/** Makes `commit` the start of the work. No verdict covers it, and an unfinished merge has the wrong parent. */
export function moveTo(progress: FleetProgress, commit: string): void {
  progress.origin = { ...progress.origin, commit };
  progress.verdict = undefined;
  if (progress.merge?.state === "started") progress.merge = undefined;
}

/** Moves to what someone else has pushed. Returns false if nobody has, and throws if it has happened too often. */
export async function catchUp(context: BranchPorts, progress: FleetProgress): Promise<boolean> {
  const { sortie, origin } = progress;
  const commit = await newerCommit(context, progress);
  if (!commit || !sortie) return false;
  sortie.catchUps = (sortie.catchUps ?? 0) + 1;
  if (sortie.catchUps > MAX_CATCH_UPS) {
    const cause = `Others pushed to ${inlineCode(clip(origin.branch, 80))} ${sortie.catchUps} times during this work`;
    throw new JumpseatError("conflict", `${cause}, so it was not pushed. Ask again once they have finished.`);
  }
  moveTo(progress, commit);
  for (const track of progress.plan.tracks) if (progress.results[track.number]?.isConflict) restart(progress, track);
  await saveProgress(context, progress);
  return true;
}

/**
 * Checks the unpushed changes that were made for an older commit. If they no longer apply, or a single one no longer
 * passes, their tracks are to run again. Several that apply are left to the check of the combined changes.
 */
export async function recheckChanges(context: CheckPorts, progress: FleetProgress): Promise<void> {
  const unpushed = unpushedChanges(progress);
  if (unpushed.every(({ work }) => work.base === progress.origin.commit)) return;
  const failureReason = await withStep(
    context,
    "Checking the change against the branch's new commits",
    () => whyOutdated(context, progress, unpushed),
    (reason) => !reason,
  );
  // A lint fleet's later rounds were planned from the results of its earlier ones.
  if (failureReason && progress.lint) throw new JumpseatError("conflict", `${failureReason} Start another \`fleet\`.`);
  if (failureReason)
    for (const { track, patch } of unpushed) {
      restart(progress, track, { patch, reason: failureReason });
      progress.from = Math.min(progress.from, track.number);
    }
  await saveProgress(context, progress);
}

async function whyOutdated(
  context: CheckPorts,
  progress: FleetProgress,
  unpushed: UnpushedChange[],
): Promise<string | undefined> {
  const buildTarget = buildTargetOf(context, progress);
  const { origin } = buildTarget;
  const patches = await readPatches(context, unpushed);
  try {
    await context.workspace.compare({ origin, patches });
  } catch (error) {
    if (!hasCode(error, "conflict")) throw error;
    return "Someone else has changed the same lines on the branch.";
  }
  const [only, ...others] = unpushed;
  if (!only || others.length > 0) return undefined;
  const checked = await withWorktree(context, buildTarget, patches, (fresh) => verify(context, buildTarget, fresh));
  if ("failureReason" in checked) return `With the branch's new commits, ${checked.failureReason}`;
  Object.assign(only.work, { base: origin.commit, verdict: checked.verdict, verifiedWith: verifyDigest(buildTarget) });
  return undefined;
}

function restart(progress: FleetProgress, { number }: Track, outdated?: TrackResult["outdated"]): void {
  const earlier = progress.results[number];
  progress.restarts = { ...progress.restarts, [number]: (progress.restarts?.[number] ?? 0) + 1 };
  progress.results[number] = { state: "waiting", usage: earlier?.usage, outdated: outdated ?? earlier?.outdated };
}

/** The tracks to run after catching up: those that were restarted, and those that were skipped for their sake. */
export function tracksToRerun({ plan, results }: FleetProgress): Track[] {
  return topologicalOrder(plan.tracks).filter(({ number }) => {
    const { state = "waiting" } = results[number] ?? {};
    return state === "waiting" || state === "skipped";
  });
}
