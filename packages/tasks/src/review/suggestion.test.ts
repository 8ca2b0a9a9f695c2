import { expect, it } from "vitest";
import { parseDiff } from "./diff.ts";
import { placeSuggestion, suggestionBlock } from "./suggestion.ts";

const DIFF = parseDiff(
  [
    "@@ -1,4 +1,5 @@",
    " if (a) {",
    "-\told();",
    "+\tsave();",
    "+\tsave();",
    "+  done();",
    " }",
    "@@ -6 +6 @@",
    "+next",
  ].join("\n"),
);

it.each([
  ["one line", 4, "  done();", [4, 4]],
  ["lines around the finding's", 4, "\tsave();\n  done();\n}\n", [3, 5]],
  ["lines with a removed one between them", 1, "if (a) {\r\n\tsave();", [1, 2]],
  ["the finding's own of two equal lines", 3, "\tsave();", [3, 3]],
  ["a line without its indentation", 4, "done();", undefined],
  ["a part of a line", 1, "if (a)", undefined],
  ["a removed line", 2, "\told();", undefined],
  ["lines away from the finding", 1, "  done();", undefined],
  ["lines of two hunks", 5, "}\nnext", undefined],
  ["nothing", 4, "", undefined],
])("places a fix that quotes %s", (_name, line, original, range) => {
  const placed = placeSuggestion(DIFF, line, { original, replacement: "new" });
  expect(placed && [placed.startLine, placed.endLine]).toEqual(range);
});

it.each([
  ["keeps indentation", "\tif (b)\n\t\tdone();", "```suggestion\n\tif (b)\n\t\tdone();\n```"],
  ["outlasts fences in the code", "```js\na\n```", "````suggestion\n```js\na\n```\n````"],
  ["deletes lines", "", "```suggestion\n```"],
  ["leaves a blank line", "\n", "```suggestion\n\n```"],
  ["is dropped if it changes nothing", "  done();\n", undefined],
  ["is dropped past ten lines", "a\n".repeat(11), undefined],
])("a suggestion %s", (_name, replacement, block) => {
  const placed = placeSuggestion(DIFF, 4, { original: "  done();", replacement });
  expect(placed && suggestionBlock(placed)).toBe(block);
});

it.each([
  [
    "across a removed line is a plain block",
    "if (a) {\n\tsave();",
    "Suggested fix:\n```diff\n-if (a) {\n-\tsave();\n+new\n```",
  ],
  ["right after a removed line can be applied", "\tsave();\n\tsave();", "```suggestion\nnew\n```"],
])("a fix %s", (_name, original, block) => {
  expect(suggestionBlock(placeSuggestion(DIFF, 2, { original, replacement: "new" }))).toBe(block);
});
