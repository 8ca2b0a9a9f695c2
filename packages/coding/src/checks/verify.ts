import {
  codeBlock,
  excerpt,
  HOUR,
  idOf,
  inlineCode,
  redactCommand,
  type BaseCommit,
  type StoreKey,
  type TaskContext,
  type Worktree,
} from "@jumpseat/core";
import { withStep } from "../step.ts";
import type { BuildTarget, Verdict } from "../types.ts";
import { withWorktree, type WorktreePorts } from "../worktrees.ts";
import { fromFirstFailure, isWorse, shownOutput, type CommandOutput } from "./failures.ts";
import { checkInstall } from "./install.ts";

const MAX_BASE_OUTPUT = 2000;

/** `failureReason` is Markdown, and its first line is a summary that can be shown alone. */
export type CheckResult = { verdict: Verdict } | { failureReason: string };

/** Checks need worktrees, report their steps, and cache the base commit's result for all the tracks of a fleet. */
export type CheckPorts = WorktreePorts & Pick<TaskContext, "emit" | "kv" | "signal" | "id" | "parent">;

const passes = ({ exitCode }: CommandOutput): boolean => exitCode === 0;

/**
 * Installs any changed dependencies, and runs the repository's `verify` command. If it fails, runs it on the base
 * commit too, so that an existing failure is not blamed on the change. A merge may also inherit a failure from
 * `merged`, its second parent.
 */
export async function verify(
  context: CheckPorts,
  buildTarget: BuildTarget,
  worktree: Worktree,
  merged?: BaseCommit,
): Promise<CheckResult> {
  const uninstallable = await checkInstall(context, buildTarget, worktree);
  if (uninstallable) return uninstallable;
  const command = buildTarget.commands.verify;
  if (!command) return { verdict: "none" };
  const current = await withStep(
    context,
    `Verifying: ${redactCommand(command)}`,
    () => runCommitted(worktree, command),
    passes,
  );
  if (passes(current)) return { verdict: "passed" };

  const base = await withStep(context, "Verifying the base", () => verifyBase(context, buildTarget, command), passes);
  if (!passes(base) && !isWorse(current, base)) return { verdict: "inherited" };
  if (merged) {
    // In a stack of pull requests, the base is another one's head.
    const origin = { ...merged, isPullHead: true };
    const onMerged = (): Promise<CommandOutput> => verifyBase(context, { ...buildTarget, origin }, command);
    const other = await withStep(context, "Verifying the merged branch", onMerged, passes);
    if (!passes(other) && !isWorse(current, other)) return { verdict: "inherited" };
  }
  const failure = `${inlineCode(redactCommand(command))} fails, with exit code ${current.exitCode}.\n${codeBlock(shownOutput(fromFirstFailure(current, base)))}`;
  if (passes(base)) return { failureReason: failure };
  const baseNote = "It fails without the change too, but not like this. Only what is new counts. Without the change:";
  return { failureReason: `${failure}\n${baseNote}\n${codeBlock(excerpt(shownOutput(base), MAX_BASE_OUTPUT))}` };
}

/** Runs `verify` on the base commit, once for a fleet and all its tracks. */
export function verifyBase(context: CheckPorts, buildTarget: BuildTarget, command: string): Promise<CommandOutput> {
  const { id, parent = id, kv, signal } = context;
  // The property names are hashed into the stored key, so `commands` keeps its stored name, `recipe`.
  const hashed = JSON.stringify({ origin: buildTarget.origin, recipe: buildTarget.commands });
  const storeKey: StoreKey<CommandOutput> = { key: `base:${idOf(parent, hashed)}`, ttlMs: HOUR };
  return kv.cached(storeKey, signal, async () => {
    const { exitCode, output } = await withWorktree(context, buildTarget, [], (base) => runCommitted(base, command));
    return { exitCode, output };
  });
}

/** Commits the worktree's changes first, because a check may end in `git diff --exit-code`. */
export async function runCommitted(worktree: Worktree, command: string): Promise<CommandOutput> {
  await worktree.commitChanges();
  return worktree.run(command);
}
