import type { TaskContext } from "@jumpseat/core";
import { buildTargetOf, unpushedChanges, type FleetProgress } from "../progress.ts";
import { prove } from "../proof/prove.ts";
import { readPatches } from "../worktrees.ts";
import { shownOutput } from "./failures.ts";
import { verifyBase, type CheckPorts } from "./verify.ts";

/**
 * Records what the report shows beside the verdict: the proof, and the output of a `verify` that fails on the base. A
 * lint fleet changes no behaviour, so it has nothing to prove.
 */
export async function recordEvidence(
  context: CheckPorts & Pick<TaskContext, "settings">,
  progress: FleetProgress,
): Promise<void> {
  const unpushed = unpushedChanges(progress);
  if (unpushed.length === 0 && !progress.pull) return;
  // An inherited failure of work that was pushed earlier keeps the output of its own base.
  if (unpushed.length > 0 || progress.verdict !== "inherited") await recordBaseFailure(context, progress);
  // On an existing pull request only the new change is proven, because its author's tests say nothing about that.
  const { isPullHead } = progress.origin;
  if (progress.lint || (isPullHead && unpushed.length === 0)) return;
  const target = isPullHead ? undefined : progress.target;
  progress.proof = await prove(context, buildTargetOf(context, progress), target, await readPatches(context, unpushed));
}

export async function recordBaseFailure(context: CheckPorts, progress: FleetProgress): Promise<void> {
  const buildTarget = buildTargetOf(context, progress);
  const { verify } = buildTarget.commands;
  const fails = verify && (progress.verdict === "inherited" || progress.verdict === "failing");
  progress.baseFailure = fails ? shownOutput(await verifyBase(context, buildTarget, verify)) : undefined;
}
