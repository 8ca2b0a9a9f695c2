import { expect, it } from "vitest";
import { keepsMarkers, needsPerson } from "./conflicts.ts";

const BASE = "b".repeat(40);
const HUNK = `<<<<<<< HEAD\nours\n||||||| 1234567\nold\n=======\ntheirs\n>>>>>>> ${BASE}\n`;
const HEADING = "Install\n=======\n";
const FIXTURE = "<<<<<<< HEAD\na\n=======\nb\n>>>>>>> topic\n";

it.each([
  ["a resolution", HUNK, "both\n", false],
  ["an untouched conflict", HUNK, HUNK, true],
  ["one of two conflicts", HUNK + HUNK, `both\n${HUNK}`, true],
  ["the middle marker alone", HUNK, "ours\n=======\ntheirs\n", true],
  ["that marker with CRLF", HUNK.replaceAll("\n", "\r\n"), "ours\r\n=======\r\ntheirs\r\n", true],
  ["an indented marker", HUNK, "  <<<<<<< HEAD\nours\n", true],
  ["markers that were commented out", HUNK, HUNK.replace(/^(?=.)/gm, "// "), true],
  ["a conflict that was moved to another file", "", HUNK, true],
  ["a heading's underline", HEADING + HUNK, `${HEADING}both\n`, false],
  ["a marker beside a heading's underline", HEADING + HUNK, `${HEADING}ours\n=======\n`, true],
  ["a fixture that looks like a conflict", FIXTURE + HUNK, `${FIXTURE}both\n`, false],
])("looks for markers in %s", (_, conflicted, resolved, expected) => {
  expect(keepsMarkers(conflicted, resolved, BASE)).toBe(expected);
});

it.each([
  ["src/cart.js", "text", false],
  ["src/cart.js", "deleted_in_base", false],
  ["bun.lockb", "binary", false],
  ["logo.png", "binary", true],
  ["vendor/lib", "submodule", true],
  [".github/workflows/ci.yml", "text", true],
])("leaves a conflict in %s (%s) to a person: %s", (path, kind, expected) => {
  expect(needsPerson({ path, kind })).toBe(expected);
});
