import { expect, it } from "vitest";
import { changedSince, digestFile } from "./changed-since.ts";
import { parseDiff } from "./diff.ts";

/** Each hunk adds one line, and is given as its number and its text. */
const file = (path: string, hunks: Record<number, string>) => ({
  path,
  status: "modified",
  lines: parseDiff(
    Object.entries(hunks)
      .map(([line, text]) => `@@ -${line},0 +${line} @@\n+${text}`)
      .join("\n"),
  ),
});
const [A, B] = [file("a", { 1: "one", 20: "two" }), file("b", { 1: "three" })];

it.each([
  ["nothing changed", [A, B], []],
  ["a rebase moved the lines", [file("a", { 8: "one", 27: "two" }), B], []],
  ["a hunk was edited", [file("a", { 1: "one", 20: "2" }), B], ["2"]],
  ["only the indentation changed", [file("a", { 1: " one", 20: "two" }), B], [" one"]],
  ["a hunk was copied", [file("a", { 1: "one", 20: "two", 40: "two" }), B], ["two"]],
  ["a file was added", [A, B, file("c", { 1: "one" })], ["one"]],
  ["a file was renamed", [A, { ...B, path: "c" }], ["three"]],
  ["a hunk was taken back", [file("a", { 1: "one" }), B], ["one"]],
  ["a file was taken back", [A], ["one", "two"]],
])("what a later review reads when %s", (_name, files, texts) => {
  const lines = changedSince([A, B].map(digestFile), files).flatMap((each) => each.lines);
  expect(lines.filter(({ mark }) => mark === "+").map(({ text }) => text)).toEqual(texts);
});
