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
  const buildTarget = buildTargetOf(context, progress);
  const { verify } = buildTarget.commands;
  // An inherited failure of work that was pushed earlier keeps the output of its own base.
  if (unpushed.length > 0 || progress.verdict !== "inherited") {
    const fails = verify && (progress.verdict === "inherited" || progress.verdict === "failing");
    progress.baseFailure = fails ? shownOutput(await verifyBase(context, buildTarget, verify)) : undefined;
  }
  if (progress.lint) return;
  progress.proof = await prove(context, buildTarget, progress.target, await readPatches(context, unpushed));
}
