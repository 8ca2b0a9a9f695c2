import { expect, it } from "vitest";
import { anchorAt, findAnchor } from "./anchor.ts";
import { parseDiff } from "./diff.ts";

const file = (path: string, ...lines: string[]) => ({
  path,
  status: "added",
  lines: parseDiff([`@@ -0,0 +1,${lines.length} @@`, ...lines.map((line) => `+${line}`)].join("\n")),
});
const FAULT = "total -= coupon;";
const BEFORE = file("a", "start();", FAULT, "}");

it.each([
  ["moved and was indented", 2, [file("a", "x", "y", `  ${FAULT}`)], { path: "a", line: 3 }],
  ["has a copy with other neighbours", 2, [file("a", FAULT, "x", "start();", FAULT)], { path: "a", line: 4 }],
  ["is in a renamed file", 2, [file("b", "start();", FAULT)], { path: "b", line: 2 }],
  ["is short, and kept a neighbour", 3, [file("a", "}", "x", FAULT, "}")], { path: "a", line: 4 }],
  ["is short, and lost its neighbours", 3, [file("a", "x", "}")], undefined],
  ["has a copy that fits as well", 2, [file("a", FAULT, "x", FAULT)], undefined],
  ["is gone, though another file has it", 2, [file("a", "x"), file("b", "start();", FAULT)], undefined],
])("follows a line that %s", (_name, line, files, place) => {
  expect(findAnchor(files, "a", anchorAt(BEFORE.lines, line))).toEqual(place);
});
