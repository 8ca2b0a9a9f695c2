import { changedLines, type FilePatch } from "./file-patches.ts";
import { roleOf } from "./file-roles.ts";

/** What a change does to the tests that a file already had. */
export interface WeakenedTests {
  path: string;
  /** The number of tests that were deleted or commented out. */
  deleted: number;
  /** The number of new marks that skip tests, including `.only`, which skips all the others. */
  skipped: number;
}

const MAX_LINE_LENGTH = 500;
/** Lines that start a test. They are matched without their indentation, so a comment does not match. */
const DECLARATIONS = [
  /^(?:await )?(?:[xf]?it|x?test|specify|t\.test|Deno\.test)(?:\.\w+)* ?(?:[(`]|["'])/,
  /^(?:async )?def test|^func (?:Test|Fuzz|Example|test)|^t\.Run\(|^(?:public )?function test/,
  /^#\[(?:\w+::)?test\b|^@(?:Parameterized)?Test\b|^\[(?:Fact|Theory|Test|TestMethod)\b|^@test /,
  /^(?:TEST(?:_F|_P|_CASE)?|START_TEST|RUN_TEST) ?\(|^(?:static )?(?:void|int) test_?\w+ ?\(/,
];
const SKIPS = [
  /^(?:await )?(?:(?:it|test|describe|suite|context|this|t)(?:\.\w+)*\.(?:skip|skipIf|only|todo|fails|failing|fixme)|[xf](?:it|describe)|xtest)\b/,
  /^(?:it|test|describe)\(.*\{ ?(?:skip|todo|only): ?(?!false| )/,
  /^(?:@|pytestmark = )?(?:pytest\.(?:mark\.)?|unittest\.)(?:skip|xfail|expectedFailure)|^@skip|^self\.skipTest\(/,
  /^[tb]\.Skip(?:f|Now)?\(|^\/\/go:build ignore|^#\[ignore\b|^@(?:Disabled|Ignore)\b|^\[Ignore\b|\bSkip = "/,
  /^GTEST_SKIP\(|^TEST\w*\(.*\bDISABLED_|^TEST_IGNORE|^(?:skip|pending)(?: ["']|$)|^\$this->markTestSkipped\(/,
];

/**
 * Finds the files that lose tests or gain skips. A renamed test is not reported, and neither is one
 * that moved to another file under the same name.
 */
export function findWeakenedTests(files: FilePatch[]): WeakenedTests[] {
  const changes = files
    .filter(({ path }) => roleOf(path) === "test" || path.endsWith(".rs"))
    .map((file) => ({ ...file, added: linesOf(file, "+"), removed: linesOf(file, "-") }));
  const arrivals = countEach(changes.flatMap(({ added, removed }) => netOf(declarations(added), removed)));
  const moves = countEach(changes.flatMap(({ added, removed }) => netOf(declarations(removed), added)));
  return changes.flatMap(({ path, status, added, removed }) => {
    if (status === "added") return [];
    const gone = netOf(declarations(removed), added).filter((line) => !take(arrivals, line));
    const fresh = netOf(declarations(added), removed).filter((line) => !take(moves, line));
    const isUnknownStyle = status === "deleted" && roleOf(path) === "test" && declarations(removed).length === 0;
    const isMoved = (): boolean => changes.some((other) => other.added.join("\n") === removed.join("\n"));
    // A test that gives way to an unrelated one is deleted all the same.
    const deleted = isUnknownStyle && !isMoved() ? 1 : netOfRenames(gone, fresh);
    const skipped = Math.max(0, skips(added) - skips(removed));
    return deleted + skipped > 0 ? { path, deleted, skipped } : [];
  });
}

/** A test counts as renamed if a new one shares most of the words of its name. */
function netOfRenames(gone: string[], fresh: string[]): number {
  const unused = fresh.map((line) => new Set(wordsOf(line)));
  return gone.filter((line) => {
    const words = wordsOf(line);
    const at = unused.findIndex((other) => words.filter((word) => other.has(word)).length * 2 > words.length);
    if (at >= 0) unused.splice(at, 1);
    return at < 0;
  }).length;
}

const SYNTAX = /^(?:[xf]?it|x?test|testing|t|def|self|func|function|async|void|static|run)$/;
const wordsOf = (line: string): string[] =>
  (line.match(/\p{Lu}?[\p{Ll}\p{Lo}]+|\p{Lu}+|\d+/gu) ?? [])
    .map((word) => word.toLowerCase())
    .filter((word) => !SYNTAX.test(word));

const linesOf = (file: FilePatch, sign: "+" | "-"): string[] =>
  changedLines(file, sign).map((line) => line.trim().slice(0, MAX_LINE_LENGTH));
const matching = (lines: string[], patterns: RegExp[]): string[] =>
  lines.filter((line) => patterns.some((pattern) => pattern.test(line)));
const declarations = (lines: string[]): string[] => matching(lines, DECLARATIONS);
const skips = (lines: string[]): number => matching(lines, SKIPS).length;

/** The lines that are left after each of `others` has cancelled one that equals it. */
function netOf(lines: string[], others: string[]): string[] {
  const counts = countEach(others);
  return lines.filter((line) => !take(counts, line));
}

function countEach(lines: string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const line of lines) counts.set(line, (counts.get(line) ?? 0) + 1);
  return counts;
}

function take(counts: Map<string, number>, line: string): boolean {
  const left = counts.get(line) ?? 0;
  if (left > 0) counts.set(line, left - 1);
  return left > 0;
}
