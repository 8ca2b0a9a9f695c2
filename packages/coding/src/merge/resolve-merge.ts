import { clip, count, JumpseatError, type TaskResult, type Worktree } from "@jumpseat/core";
import { dataBlock, GAP_NOTICES, paragraphs } from "@jumpseat/toolkit";
import { adoptPatches } from "../checks/install.ts";
import { isManifest } from "../checks/manifests.ts";
import { verifyDigest } from "../checks/stale-verdict.ts";
import { validatePatch, type PatchScope } from "../checks/validate-patch.ts";
import { buildTargetOf, type FleetProgress } from "../progress.ts";
import { timeLimitOf } from "../schedule/time-limit.ts";
import { FINISH, repairPrompt, trackPrompt } from "../track/prompt.ts";
import { MAX_REPAIRS, saveOutput, type TrackPorts } from "../track/run-track.ts";
import { sessionOptions } from "../track/session-options.ts";
import { createTrackAgent } from "../track/track-agent.ts";
import { keepingChangesOnTimeout } from "../track/unfinished.ts";
import { readPatch, withWorktree } from "../worktrees.ts";
import { resolutionCheck } from "./conflicts.ts";
import { mergeTrack } from "./merge-track.ts";
import type { PendingMerge } from "./types.ts";

/** The child run of a merge. It checks what git made, and has an agent resolve any conflict or failure. */
export async function resolveMerge(context: TrackPorts, progress: FleetProgress): Promise<TaskResult> {
  const { merge } = progress;
  if (merge?.state !== "started") throw new JumpseatError("not_found", "This merge is no longer needed.");
  const buildTarget = buildTargetOf(context, progress);
  const basePatches = [await readPatch(context, merge.patch)];
  return withWorktree(context, buildTarget, basePatches, async (worktree) => {
    // An install would fail on conflict markers, or resolve them in this worktree alone.
    await (merge.conflicts.some(({ path }) => isManifest(path)) ? worktree.mark() : adoptPatches(worktree));
    const scope: PatchScope = {
      buildTarget,
      track: mergeTrack(progress, merge),
      basePatches,
      isLint: false,
      merge: { base: merge.base, check: await resolutionCheck(worktree, merge) },
    };
    const limit = timeLimitOf(context, progress);
    return keepingChangesOnTimeout(context, worktree, limit, () =>
      editUntilMerged(context, merge, scope, { worktree, deadline: limit.deadline, target: progress.target }),
    );
  });
}

async function editUntilMerged(
  context: TrackPorts,
  { conflicts }: PendingMerge,
  scope: PatchScope,
  { worktree, deadline, target }: { worktree: Worktree; deadline: number; target: string },
): Promise<TaskResult> {
  const { track, buildTarget } = scope;
  const checked = { base: buildTarget.origin.commit, verifiedWith: verifyDigest(buildTarget) };
  const asMerged = conflicts.length === 0 ? await validatePatch(context, scope, worktree) : undefined;
  if (asMerged && "changes" in asMerged)
    return saveOutput(context, asMerged.changes, { ...checked, summary: "", verdict: asMerged.verdict });

  const situation = { target, isAlone: true, mayAsk: false, hasRegistries: context.settings.hasRegistries };
  const options = await sessionOptions(context, scope, worktree, situation);
  const agent = createTrackAgent(context, { ...options, mayAsk: false, deadline }, []);
  const objective = "Bring a pull request up to date with its base branch.";
  let prompt = paragraphs(
    trackPrompt({ objective, background: "", upstream: [], notes: [], track, commands: buildTarget.commands }),
    asMerged &&
      `No file was in conflict, but the result fails its checks.\n${dataBlock("check", asMerged.failureReason)}`,
  );
  let summary = "";
  for (let repairs = 0; ; repairs++) {
    const { text, gaps = [] } = await agent.send({ text: prompt, reply: repairs * 2 });
    summary = clip(paragraphs(summary, text), 2000);
    const isCut = gaps.includes("cut off");
    const result = isCut ? { failureReason: GAP_NOTICES["cut off"] } : await validatePatch(context, scope, worktree);
    if ("changes" in result)
      return saveOutput(context, result.changes, { ...checked, summary, verdict: result.verdict });
    context.emit({ type: "reply", reply: repairs * 2 + 1, text: `❌ ${result.failureReason}`, footer: [] });
    if (repairs === MAX_REPAIRS)
      throw new JumpseatError("model_failed", `After ${count(MAX_REPAIRS, "repair")}: ${result.failureReason}`);
    prompt = isCut ? FINISH : repairPrompt(result.failureReason);
  }
}
