import { posix } from "node:path";
import { groupBy } from "@jumpseat/core";
import { byRule, type LintProblem } from "./problems.ts";

/**
 * The unit of effort is one repeat of an edit that the agent has already made. A file costs much more, because it must
 * be read, and because one file with a remaining problem fails the whole batch.
 */
const FILE_EFFORT = 12;
const RULE_EFFORT = 2;
const BATCH_EFFORT = 80;
/** Rules whose fix needs restructuring and not just a local edit. */
const HARD_RULE =
  /complexity|max-(?:lines|depth|params|statements|nested)|too-many|C901|explicit-any|no-unsafe-|syntax error/i;
const HARD_EFFORT = 5;

/**
 * Splits problems into batches of similar effort. Each file is in exactly one batch, together with its tests, and a
 * folder stays together if it fits in one batch.
 */
export function makeBatches(problems: LintProblem[]): LintProblem[][] {
  const sorted = problems.toSorted((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1));
  const modules = [...groupBy(sorted, ({ file }) => moduleOf(file))];
  const folders = [...groupBy(modules, ([name]) => posix.dirname(name)).values()];
  const pieces = folders.flatMap((folder) => {
    const parts = folder.map(([, moduleProblems]) => moduleProblems);
    return effort(parts.flat()) <= BATCH_EFFORT ? [parts.flat()] : parts;
  });

  const batches: LintProblem[][] = [];
  let capacity = 0;
  for (const piece of pieces) {
    const needed = effort(piece);
    const fits = needed <= capacity;
    batches.push(fits ? (batches.pop() ?? []).concat(piece) : piece);
    capacity = (fits ? capacity : BATCH_EFFORT) - needed;
  }
  return batches;
}

/** The module that a file belongs to: `src/cart` for `src/cart.ts`, `src/cart.test.ts` and `src/__tests__/cart.ts`. */
function moduleOf(file: string): string {
  const folder = posix.dirname(file).replace(/(?:^|\/)(?:__tests__|tests?)$/, "");
  return posix.join(folder, posix.basename(file).replace(/^test_|(?:_test|_spec)?(?<=.)\..*$/g, ""));
}

function effort(problems: LintProblem[]): number {
  const edits = byRule(problems).map(([rule, times]) => RULE_EFFORT + times * (HARD_RULE.test(rule) ? HARD_EFFORT : 1));
  return edits.reduce((sum, each) => sum + each, filesOf(problems).length * FILE_EFFORT);
}

export function filesOf(problems: LintProblem[]): string[] {
  return [...new Set(problems.map(({ file }) => file))];
}
