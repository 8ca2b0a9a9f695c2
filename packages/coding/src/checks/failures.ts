import { stripVTControlCharacters } from "node:util";
import { count, excerpt, type CommandResult } from "@jumpseat/core";
import { FIRST_ABNORMAL_EXIT } from "../types.ts";

export type CommandOutput = Pick<CommandResult, "exitCode" | "output">;

const MAX_OUTPUT_SHOWN = 6000;
const CONTEXT_LINES = 2;
const MIN_LINES_DROPPED = 3;
const FAILURE = /\b(?:fail(?:s|ed|ing|ures?)?|not ok|panic(?:ked)?)\b|errors?\b|[✗✖×●]/i;
/** The prefix of `fail` is bounded. Otherwise, on a long run of line breaks, matching would take quadratic time. */
const FAILURE_COUNT = /\b(\d+) (?:tests? )?(?:fail(?:ed|ing|ures?)|errors?)\b|^\W{0,20}fail (\d+)/gim;

/** A command's output as plain text, short enough for a prompt or a report. */
export function shownOutput({ output }: CommandOutput): string {
  return excerpt(stripVTControlCharacters(output).trim() || "(no output)", MAX_OUTPUT_SHOWN);
}

/**
 * Whether a failed run shows failures that the base's run does not. Timings, line numbers and temporary paths are
 * ignored when lines are compared, because they differ between runs.
 */
export function isWorse(current: CommandOutput, base: CommandOutput): boolean {
  // A run that was killed or timed out prints fewer failures, which does not mean that it has fewer.
  if (current.exitCode >= FIRST_ABNORMAL_EXIT && current.exitCode !== base.exitCode) return true;
  const known = new Set(failureLines(base.output));
  const isNew = failureLines(current.output).some((line) => !known.has(line));
  return isNew || failureCount(current.output) > failureCount(base.output);
}

/**
 * Drops the output before the first failure that a passing run does not show, so that an excerpt starts at the failure
 * and not at the tests that passed before it.
 */
export function fromFirstFailure(failed: CommandOutput, passed: CommandOutput): CommandOutput {
  const known = new Set(failureLines(passed.output));
  const lines = linesOf(failed.output);
  const start = lines.findIndex((line) => isFailure(line) && !known.has(normalize(line))) - CONTEXT_LINES;
  if (start < MIN_LINES_DROPPED) return failed;
  return { ...failed, output: [`[${count(start, "line")} left out]`, ...lines.slice(start)].join("\n") };
}

const linesOf = (output: string): string[] => stripVTControlCharacters(output).split("\n");
const isFailure = (line: string): boolean => FAILURE.test(line) && !/^\s*(?:[✓✔]|ok\b)/.test(line);
const failureLines = (output: string): string[] => linesOf(output).filter(isFailure).map(normalize);

function normalize(line: string): string {
  return line
    .replace(/\/tmp\/\S+|\d[\d.:]*(?: ?m?s\b)?/g, "0")
    .replace(/\s+/g, " ")
    .trim();
}

function failureCount(output: string): number {
  const counts = [...stripVTControlCharacters(output).matchAll(FAILURE_COUNT)].map(([, a, b]) => Number(a ?? b));
  return counts.reduce((most, each) => Math.max(most, each), 0);
}
