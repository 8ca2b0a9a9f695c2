import { posix } from "node:path";
import { byRule, groupBy, type LintProblem } from "./problems.ts";

/**
 * Effort is counted in edits of a kind that the agent has just made. A file costs much more, since it must be read, and
 * since a single one that is not clean fails the whole batch.
 */
const FILE_EFFORT = 12;
const RULE_EFFORT = 2;
const BATCH_EFFORT = 80;
/** Rules that are met by restructuring code, and not by an edit on the spot. */
const HARD_RULE =
  /complexity|max-(?:lines|depth|params|statements|nested)|too-many|C901|explicit-any|no-unsafe-|syntax error/i;
const HARD_EFFORT = 5;

/** Each file is in one batch. A file stays with its tests, and a folder stays together if it fits in one batch. */
export function makeBatches(problems: LintProblem[]): LintProblem[][] {
  const sorted = problems.toSorted((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1));
  const families = [...groupBy(sorted, ({ file }) => moduleOf(file))];
  const folders = [...groupBy(families, ([subject]) => posix.dirname(subject)).values()];
  const pieces = folders.flatMap((folder) => {
    const parts = folder.map(([, family]) => family);
    return effort(parts.flat()) <= BATCH_EFFORT ? [parts.flat()] : parts;
  });

  const batches: LintProblem[][] = [];
  let room = 0;
  for (const piece of pieces) {
    const needed = effort(piece);
    const fits = needed <= room;
    batches.push(fits ? (batches.pop() ?? []).concat(piece) : piece);
    room = (fits ? room : BATCH_EFFORT) - needed;
  }
  return batches;
}

/** `src/cart.ts`, `src/cart.test.ts` and `src/__tests__/cart.ts` are all about `src/cart`. */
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
