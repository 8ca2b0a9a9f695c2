import { HOUR, idOf, JumpseatError, type Changes, type RepoCommands, type StoreKey } from "@jumpseat/core";
import type { CommandOutput } from "../checks/failures.ts";
import { isManifest } from "../checks/manifests.ts";
import { runCommitted, type CheckPorts } from "../checks/verify.ts";
import { testFilesCommand } from "../environment/test-command.ts";
import { withStep } from "../step.ts";
import type { BuildTarget } from "../types.ts";
import { withWorktree } from "../worktrees.ts";
import { excerptOutput } from "./excerpt-output.ts";
import { conclude } from "./experiment.ts";
import { joinPatches, splitPatch, type FilePatch } from "./file-patches.ts";
import { separateTests, type SeparatedChange } from "./separate.ts";
import { roleOf } from "./file-roles.ts";
import type { Finding, Proof } from "./types.ts";
import { findWeakenedTests } from "./weakened-tests.ts";

type TestResult = Omit<Proof, "weakened">;

interface TestCommands {
  command: string;
  /** Runs the same tests as the base commit has them. Absent if it has none of them. */
  oldCommand?: string;
}

const MAX_OUTPUT = 5800;
/** A runner that is called directly can lack a flag or a build step that `verify` has, so these are tried again. */
const RETRIED_WITH_VERIFY: Finding[] = ["fails_with", "fails_regardless", "missing_tool"];
/** Asking again may give another result. */
const TRANSIENT: Finding[] = ["error", "timeout"];

/**
 * Proves the whole pull request to `target`: the commits up to `origin`, and the patches on top of them. Without `target`
 * it proves only the patches. It never fails the work: whatever keeps the tests from running is reported as the reason
 * why there is no proof.
 */
export async function prove(
  context: CheckPorts,
  buildTarget: BuildTarget,
  target: string | undefined,
  patches: string[],
): Promise<Proof> {
  const { workspace, kv, id, signal, log } = context;
  let weakened: Proof["weakened"] = [];
  try {
    const { base, changes } = await workspace.compare({ origin: buildTarget.origin, target, patches });
    weakened = findWeakenedTests(splitPatch(changes));
    const onBase = { ...buildTarget, origin: base };
    const key = `proof:${idOf(id, base.commit, JSON.stringify(buildTarget.commands), changes.patch)}`;
    const storeKey: StoreKey<TestResult> = { key, ttlMs: HOUR };
    const isLasting = ({ finding }: TestResult): boolean => !TRANSIENT.includes(finding);
    return { ...(await kv.cached(storeKey, signal, () => test(context, onBase, changes), isLasting)), weakened };
  } catch (error) {
    signal.throwIfAborted();
    log.warn({ err: error }, "could not run the proof");
    return { finding: "error", output: error instanceof JumpseatError ? error.message : undefined, weakened };
  }
}

async function test(context: CheckPorts, base: BuildTarget, changes: Changes): Promise<TestResult> {
  const files = splitPatch(changes);
  const change = await separateTests(files, (work) => withWorktree(context, base, [], work));
  const changed = change.tests.filter(({ status }) => status !== "deleted");
  const isInseparable = change.inseparable.length > 0;
  if (changed.length === 0) return { finding: isInseparable ? "inseparable" : "no_test" };
  if (!change.hasSourceChange && change.build.length === 0) return { finding: "only_tests" };

  let result: TestResult = { finding: "no_command" };
  for (const commands of testCommands(base.commands, changed)) {
    result = await withStep(context, "Proving the change", () => runExperiment(context, base, commands, files, change));
    // A changed fixture or helper may belong to a test that did not change, which only `verify` runs.
    const mayHaveMissedTests = result.finding === "passes_without" && changed.length > 1;
    if (!mayHaveMissedTests && !RETRIED_WITH_VERIFY.includes(result.finding)) break;
  }
  return isInseparable && result.finding === "passes_without" ? { finding: "inseparable" } : result;
}

async function runExperiment(
  context: CheckPorts,
  base: BuildTarget,
  { command, oldCommand }: TestCommands,
  files: FilePatch[],
  change: SeparatedChange,
): Promise<TestResult> {
  // Each run gets a new worktree, so that nothing that one has compiled is used by the next.
  const run = (script: string, applied: FilePatch[]): Promise<CommandOutput> =>
    withWorktree(context, base, [joinPatches(applied)], async (worktree) => {
      if (applied.some(({ path }) => isManifest(path))) await worktree.reinstall();
      return runCommitted(worktree, script);
    });
  const { finding, evidence } = await conclude({
    change,
    withChange: await run(command, files),
    runTests: (applied) => run(command, applied),
    runOldTests: async (applied) => (oldCommand ? run(oldCommand, applied) : undefined),
  });
  return { finding, command, output: evidence && excerptOutput(evidence.output.trim() || "(no output)", MAX_OUTPUT) };
}

/** The ways to run the changed tests, the most specific first. */
function testCommands(commands: RepoCommands, changed: FilePatch[]): TestCommands[] {
  const commandFor = (files: FilePatch[]): string | undefined =>
    testFilesCommand(
      commands,
      files.map(({ path }) => path),
    );
  const tests = changed.filter(({ path }) => roleOf(path) === "test");
  // Go runs a whole package, so even a new file is run together with old tests.
  const old = tests.filter(({ path, status }) => status === "modified" || path.endsWith(".go"));
  return [
    { command: commandFor(tests), oldCommand: commandFor(old) },
    { command: commands.verify, oldCommand: commands.verify },
  ].flatMap(({ command, oldCommand }) => (command ? { command, oldCommand } : []));
}
