import { stripVTControlCharacters } from "node:util";
import {
  codeBlock,
  HOUR,
  idOf,
  inlineCode,
  type CommandResult,
  type Slot,
  type TaskContext,
  type Worktree,
} from "@jumpseat/core";
import { excerpt } from "../shared/prompt.ts";
import { withWorktree } from "./assemble.ts";
import { step } from "./step.ts";
import { FIRST_ABNORMAL_EXIT, type Site, type Verdict } from "./types.ts";

/** A complaint is Markdown, whose first line stands alone. */
export type Judgement = { verdict: Verdict } | { complaint: string };

type Outcome = Pick<CommandResult, "exitCode" | "output">;

const FAILURE = /\b(?:fail(?:s|ed|ing|ures?)?|not ok|panic(?:ked)?)\b|errors?\b|[✗✖×●]/i;
const TALLY = /\b(\d+) (?:tests? )?(?:fail(?:ed|ing|ures?)|errors?)\b|^\W*fail (\d+)/gim;

/** Runs `verify`, and where it fails, on the base too, so that an old failure is not blamed on the change. */
export async function verify(context: TaskContext, site: Site, worktree: Worktree): Promise<Judgement> {
  const command = site.recipe.verify;
  if (!command) return { verdict: "none" };
  const passes = ({ exitCode }: Outcome): boolean => exitCode === 0;
  const now = await step(context, `Verifying: ${command}`, () => worktree.run(command), passes);
  if (passes(now)) return { verdict: "passed" };

  const { id, parent = id, shelf, signal } = context;
  const slot: Slot<Outcome> = { key: `base:${idOf(parent, JSON.stringify(site))}`, ttlMs: HOUR };
  const onBase = async (): Promise<Outcome> => {
    const { exitCode, output } = await withWorktree(context, site, [], (base) => base.run(command));
    return { exitCode, output };
  };
  const base = await step(context, "Verifying the base", () => shelf.cached(slot, signal, onBase), passes);
  if (!passes(base) && !isWorse(now, base)) return { verdict: "inherited" };
  const old = passes(base) ? "" : "\nIt fails without the change too, but not like this. Only what is new counts.";
  const output = codeBlock(excerpt(stripVTControlCharacters(now.output).trim() || "(no output)", 6000));
  return { complaint: `${inlineCode(command)} fails, with exit code ${now.exitCode}.${old}\n${output}` };
}

/** Whether one failure shows more than another. Times, counts and line numbers differ from run to run. */
export function isWorse(now: Outcome, base: Outcome): boolean {
  // A run that was cut short shows fewer failures, not fewer faults.
  if (now.exitCode >= FIRST_ABNORMAL_EXIT && now.exitCode !== base.exitCode) return true;
  const known = new Set(failuresIn(base.output));
  const isNew = failuresIn(now.output).some((line) => !known.has(line));
  return isNew || tallyOf(now.output) > tallyOf(base.output);
}

function failuresIn(output: string): string[] {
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

function tallyOf(output: string): number {
  const counts = [...stripVTControlCharacters(output).matchAll(TALLY)].map(([, a, b]) => Number(a ?? b));
  return Math.max(0, ...counts);
}
