import { groupBy } from "@jumpseat/core";

export interface LintProblem {
  /** Relative to the repository root. A path outside the repository is kept as the linter reported it. */
  file: string;
  /** 0 for a problem of the whole file. */
  line: number;
  rule: string;
  message: string;
}

export const NO_RULE = "(no rule)";
export const SYNTAX_ERROR = "(syntax error)";

/** How often each name occurs, most frequent first. */
export type Tally = [name: string, times: number][];

export function tally(names: string[]): Tally {
  const counted: Tally = [...groupBy(names, (name) => name)].map(([name, all]) => [name, all.length]);
  return counted.sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1));
}

export function byRule(problems: LintProblem[]): Tally {
  return tally(problems.map(({ rule }) => rule));
}

export function total(counts: Tally): number {
  return counts.reduce((sum, [, times]) => sum + times, 0);
}
