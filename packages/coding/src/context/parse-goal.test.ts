import { expect, it } from "vitest";
import { lacksTitle, parseGoal } from "./parse-goal.ts";

it.each<[string, number[]]>([
  ["#90 but keep it ES5", [90]],
  ["implement #90", [90]],
  ["implement issue 90, with tests", [90]],
  ["implement #90 and #91 like #7", [90, 91]],
  ["`#90`: use a regex", [90]],
  ["＃９０ quickly", [90]],
  ["the bug in acme/api#90", [90]],
  ["https://github.com/acme/shop/issues/90 without a new dependency", [90]],
  ["the slow search reported in #90", [90]],
  ["the totals (closes #90)", [90]],
  ["the test like in #90", []],
  ["the test like the one described in #90", []],
  ["the regression from the change in #90", []],
  ["#90's flaky test", []],
  ["the totals, see #90", []],
  ["500 errors at checkout", []],
])("finds the issues to resolve in %j", (text, numbers) => {
  expect(parseGoal(text).issues.map(({ number }) => number)).toEqual(numbers);
});

it.each<[string, boolean]>([
  ["this", true],
  ["it, please", true],
  ["this bug but keep it ES5", true],
  ["implement the above", true],
  ["this: totals are negative", false],
  ["this typo in the README", false],
  ["the bug with coupons", false],
])("knows whether %j points at its surroundings", (text, expected) => {
  expect(parseGoal(text).isReference).toBe(expected);
});

it.each(["#90, but only the first part", "#90 but don't close it", "#90 and leave the issue open"])(
  "keeps the issue open for %j",
  (text) => expect(parseGoal(text).keepsOpen).toBe(true),
);

it("finds no title in a first line that is only a reference", () => {
  expect(["this:\nTypeError", "it", "this: totals are negative"].map(lacksTitle)).toEqual([true, true, false]);
});
