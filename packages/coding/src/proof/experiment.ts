/**
 * Decides whether a change's tests prove it. The tests run on the base commit with different parts of the change
 * applied: all of it, where they must pass; only the tests, where they must fail; and not even the tests, to rule out a
 * failure that the base has anyway.
 */

import { fromFirstFailure, isWorse, type CommandOutput } from "../checks/failures.ts";
import type { FilePatch } from "./file-patches.ts";
import type { SeparatedChange } from "./separate.ts";
import { anyTestPassed, failedToLoad, lacksPackage, lacksTool, timedOut } from "./test-output.ts";
import type { Finding } from "./types.ts";

export interface Experiment {
  change: SeparatedChange;
  /** The result of the tests with the whole change. */
  withChange: CommandOutput;
  /** Runs the changed tests on the base, with only these files changed. */
  runTests: (files: FilePatch[]) => Promise<CommandOutput>;
  /** Runs the base's own version of those tests. Undefined if all of them are new. */
  runOldTests: (files: FilePatch[]) => Promise<CommandOutput | undefined>;
}

export interface Conclusion {
  finding: Finding;
  /** The run that shows the finding. */
  evidence?: CommandOutput;
}

export const isProof = ({ finding }: { finding: Finding }): boolean =>
  finding === "fails_without" || finding === "does_not_load_without";

export async function conclude(experiment: Experiment): Promise<Conclusion> {
  const { change, withChange } = experiment;
  const obstacle = obstacleIn(withChange);
  if (obstacle) return obstacle;
  if (withChange.exitCode !== 0) {
    const base = await experiment.runOldTests([]);
    const isInherited = base && base.exitCode !== 0 && !isWorse(withChange, base);
    return { finding: isInherited ? "fails_regardless" : "fails_with", evidence: withChange };
  }
  if (anyTestPassed(withChange) === false) return { finding: "not_run", evidence: withChange };
  if (change.build.length === 0) return runWithout(experiment, []);

  // The build files may only add a library or a target that the tests need, so the tests first get to keep them.
  if (change.hasSourceChange) {
    const withBuild = await runWithout(experiment, change.build);
    if (withBuild.finding !== "passes_without") return withBuild;
  }
  // Otherwise the fix can only be in the build files, as with an upgrade. But those can also turn the tests off.
  const alone = await runWithout(experiment, []);
  return !isProof(alone) || anyTestPassed(withChange) ? alone : { finding: "not_run", evidence: withChange };
}

/** Runs the changed tests without the rest of the change, except for the files that are `kept`. */
async function runWithout(experiment: Experiment, kept: FilePatch[]): Promise<Conclusion> {
  const { change, withChange, runTests, runOldTests } = experiment;
  const evidence = await runTests([...kept, ...change.tests]);
  if (evidence.exitCode === 0) return { finding: "passes_without" };
  const obstacle = obstacleIn(evidence);
  if (obstacle) return obstacle;
  const base = await runOldTests(kept);
  if (base && base.exitCode !== 0) {
    const unusable = obstacleIn(base);
    if (unusable) return unusable;
    if (!isWorse(evidence, base)) return { finding: "fails_on_base", evidence: base };
  }
  if (kept.length < change.build.length && lacksPackage(evidence)) return { finding: "missing_dependency", evidence };
  const finding = failedToLoad(evidence) ? "does_not_load_without" : "fails_without";
  return { finding, evidence: fromFirstFailure(evidence, withChange) };
}

function obstacleIn(evidence: CommandOutput): Conclusion | undefined {
  if (timedOut(evidence)) return { finding: "timeout", evidence };
  return lacksTool(evidence) ? { finding: "missing_tool", evidence } : undefined;
}
