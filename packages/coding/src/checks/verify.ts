import { stripVTControlCharacters } from "node:util";
import {
  codeBlock,
  HOUR,
  idOf,
  inlineCode,
  type CommandResult,
  type StoreKey,
  type TaskContext,
  type Worktree,
} from "@jumpseat/core";
import { excerpt } from "@jumpseat/toolkit";
import { withStep } from "../step.ts";
import { FIRST_ABNORMAL_EXIT, type BuildTarget, type Verdict } from "../types.ts";
import { withWorktree, type WorktreePorts } from "../worktrees.ts";

/** `failureReason` is Markdown, and its first line is a summary that can be shown alone. */
export type CheckResult = { verdict: Verdict } | { failureReason: string };

/** Checks need worktrees, report their steps, and cache the base commit's result for all the tracks of a fleet. */
export type CheckPorts = WorktreePorts & Pick<TaskContext, "emit" | "kv" | "signal" | "id" | "parent">;

type VerifyOutput = Pick<CommandResult, "exitCode" | "output">;

const FAILURE = /\b(?:fail(?:s|ed|ing|ures?)?|not ok|panic(?:ked)?)\b|errors?\b|[✗✖×●]/i;
const FAILURE_COUNT = /\b(\d+) (?:tests? )?(?:fail(?:ed|ing|ures?)|errors?)\b|^\W*fail (\d+)/gim;

/**
 * Runs the repository's `verify` command. If it fails, runs it on the base commit too, so that an existing failure is
 * not blamed on the change.
 */
export async function verify(context: CheckPorts, buildTarget: BuildTarget, worktree: Worktree): Promise<CheckResult> {
  const command = buildTarget.commands.verify;
  if (!command) return { verdict: "none" };
  const passes = ({ exitCode }: VerifyOutput): boolean => exitCode === 0;
  await worktree.commitChanges();
  const current = await withStep(context, `Verifying: ${command}`, () => worktree.run(command), passes);
  if (passes(current)) return { verdict: "passed" };

  const { id, parent = id, kv, signal } = context;
  // The property names are hashed into the stored key, so `commands` keeps its stored name, `recipe`.
  const hashed = JSON.stringify({ origin: buildTarget.origin, recipe: buildTarget.commands });
  const storeKey: StoreKey<VerifyOutput> = { key: `base:${idOf(parent, hashed)}`, ttlMs: HOUR };
  const onBase = async (): Promise<VerifyOutput> => {
    const { exitCode, output } = await withWorktree(context, buildTarget, [], (base) => base.run(command));
    return { exitCode, output };
  };
  const base = await withStep(context, "Verifying the base", () => kv.cached(storeKey, signal, onBase), passes);
  if (!passes(base) && !isWorse(current, base)) return { verdict: "inherited" };
  const baseNote = passes(base) ? "" : "\nIt fails without the change too, but not like this. Only what is new counts.";
  const output = codeBlock(excerpt(stripVTControlCharacters(current.output).trim() || "(no output)", 6000));
  return { failureReason: `${inlineCode(command)} fails, with exit code ${current.exitCode}.${baseNote}\n${output}` };
}

/**
 * Whether a failed run shows failures that the base's run does not. Timings, line numbers and temporary paths are
 * ignored when lines are compared, because they differ between runs.
 */
export function isWorse(current: VerifyOutput, base: VerifyOutput): boolean {
  // A run that was killed or timed out prints fewer failures, which does not mean that it has fewer.
  if (current.exitCode >= FIRST_ABNORMAL_EXIT && current.exitCode !== base.exitCode) return true;
  const known = new Set(failureLines(base.output));
  const isNew = failureLines(current.output).some((line) => !known.has(line));
  return isNew || failureCount(current.output) > failureCount(base.output);
}

function failureLines(output: string): string[] {
  return stripVTControlCharacters(output)
    .split("\n")
    .filter((line) => FAILURE.test(line) && !/^\s*(?:[✓✔]|ok\b)/.test(line))
    .map((line) =>
      line
        .replace(/\/tmp\/\S+|\d[\d.:]*(?: ?m?s\b)?/g, "0")
        .replace(/\s+/g, " ")
        .trim(),
    );
}

function failureCount(output: string): number {
  const counts = [...stripVTControlCharacters(output).matchAll(FAILURE_COUNT)].map(([, a, b]) => Number(a ?? b));
  return Math.max(0, ...counts);
}
