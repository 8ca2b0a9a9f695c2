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
import { withWorktree } from "../worktrees.ts";
import { withStep } from "../step.ts";
import { FIRST_ABNORMAL_EXIT, type BuildTarget, type Verdict } from "../types.ts";

/** A complaint is Markdown, whose first line stands alone. */
export type CheckResult = { verdict: Verdict } | { failureReason: string };

type VerifyOutput = Pick<CommandResult, "exitCode" | "output">;

const FAILURE = /\b(?:fail(?:s|ed|ing|ures?)?|not ok|panic(?:ked)?)\b|errors?\b|[✗✖×●]/i;
const FAILURE_COUNT = /\b(\d+) (?:tests? )?(?:fail(?:ed|ing|ures?)|errors?)\b|^\W*fail (\d+)/gim;

/** Runs `verify`, and where it fails, on the base too, so that an old failure is not blamed on the change. */
export async function verify(context: TaskContext, buildTarget: BuildTarget, worktree: Worktree): Promise<CheckResult> {
  const command = buildTarget.recipe.verify;
  if (!command) return { verdict: "none" };
  const passes = ({ exitCode }: VerifyOutput): boolean => exitCode === 0;
  const now = await withStep(context, `Verifying: ${command}`, () => worktree.run(command), passes);
  if (passes(now)) return { verdict: "passed" };

  const { id, parent = id, kv, signal } = context;
  const storeKey: StoreKey<VerifyOutput> = { key: `base:${idOf(parent, JSON.stringify(buildTarget))}`, ttlMs: HOUR };
  const onBase = async (): Promise<VerifyOutput> => {
    const { exitCode, output } = await withWorktree(context, buildTarget, [], (base) => base.run(command));
    return { exitCode, output };
  };
  const base = await withStep(context, "Verifying the base", () => kv.cached(storeKey, signal, onBase), passes);
  if (!passes(base) && !isWorse(now, base)) return { verdict: "inherited" };
  const old = passes(base) ? "" : "\nIt fails without the change too, but not like this. Only what is new counts.";
  const output = codeBlock(excerpt(stripVTControlCharacters(now.output).trim() || "(no output)", 6000));
  return { failureReason: `${inlineCode(command)} fails, with exit code ${now.exitCode}.${old}\n${output}` };
}

/** Whether one failure shows more than another. Times, counts and line numbers differ from run to run. */
export function isWorse(now: VerifyOutput, base: VerifyOutput): boolean {
  // A run that was cut short shows fewer failures, not fewer faults.
  if (now.exitCode >= FIRST_ABNORMAL_EXIT && now.exitCode !== base.exitCode) return true;
  const known = new Set(failureLines(base.output));
  const isNew = failureLines(now.output).some((line) => !known.has(line));
  return isNew || failureCount(now.output) > failureCount(base.output);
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
