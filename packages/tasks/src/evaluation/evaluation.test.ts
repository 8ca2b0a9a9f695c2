import { expect, it } from "vitest";
import { f1Table } from "./f1.ts";
import { evaluateRecall } from "./recall.ts";
import { parseReports } from "./reports.ts";

const FIRST = '{"number":1,"title":"One"}';

it.each([
  ["{oops", "line 3: not JSON"],
  ["[]", "line 3: Invalid input: expected object"],
  ['{"number":2}', "line 3: title: "],
  ['{"number":2,"title":"Two","created_at":"soon"}', "line 3: created_at: expected a date"],
  ['{"number":2,"title":"Two","duplicate_of":["#1"]}', "line 3: duplicate_of: expected a list of issue numbers"],
  [FIRST, "line 3: number 1 is already on line 1"],
])("names the line of %s", (line, reason) => {
  expect(() => parseReports(`${FIRST}\n\n${line}`, "set.jsonl")).toThrow(`set.jsonl, ${reason}`);
});

it("refuses a file with no issues", () => {
  expect(() => parseReports("\n", "set.jsonl")).toThrow("set.jsonl has no issues");
});

it("explains that recall cannot be measured when no duplicate's original is in the file", () => {
  const text = evaluateRecall(parseReports(`${FIRST}\n{"number":2,"title":"Two","duplicate_of":7}`, "set.jsonl"));
  expect(text).toContain("their original is not in the file: 1.\nRecall needs");
});

it("counts a missing answer against recall and not against precision", () => {
  const text = f1Table([{ expected: "bug", given: "bug" }, { expected: "bug" }, { expected: "other", given: "other" }]);
  expect(text).toMatch(/bug +2 +1.000 +0.500 +0.667\n.*\nMacro F1 +3 +0.833/);
});
