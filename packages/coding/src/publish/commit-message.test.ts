import { expect, it } from "vitest";
import { commitMessage, composeMessage, fallbackSubject, mergeMessage } from "./commit-message.ts";
import { detectStyle, UNKNOWN_STYLE } from "./commit-style.ts";

const logOf = (subjects, author = "ada") => subjects.map((message) => ({ author, message }));
const FILES = ["src/cart/total.js", "src/cart/tax.js"];

it.each([
  [["feat(ui): add tabs (#1)", "fix: stop a leak", "docs: add a page"], "Fix the total", "fix: fix the total"],
  [["feat: add tabs", "fix: stop a leak", "docs: add a page"], "fix(cart): Clamp it.", "fix(cart): clamp it"],
  [["feat: add tabs", "fix: stop a leak", "docs: add a page"], "Clamp it", "chore: clamp it"],
  [["net/http: add a", "os: drop b", "cmd/go, runtime: speed up c"], "Clamp it", "cart: clamp it"],
  [["add tabs", "stop a leak", "add a page", "Merge branch 'a'", "Bump b"], "Clamp it", "clamp it"],
  [["add tabs", "stop a leak", "add a page"], "HTTP errors are kept", "HTTP errors are kept"],
  [["Add tabs", "Stop a leak", "Add a page"], "clamp it", "Clamp it"],
  [["feat: too few"], "Clamp it", "Clamp it"],
])("follows the log %j", (subjects, subject, expected) => {
  const bots = logOf(Array(9).fill("build(deps): bump a"), "dependabot[bot]");
  expect(composeMessage({ subject }, detectStyle([...bots, ...logOf(subjects)]), FILES)).toBe(expected);
});

it("notifies nobody, closes no issue, signs nothing and skips no check", () => {
  const body = "Thanks @ada. Fixes #1, closes https://github.com/a/b/issues/2.\n\nSigned-off-by: Ada <a@b.c>";
  expect(composeMessage({ subject: "fixup! Clamp it [skip [skip ci]ci]", body }, UNKNOWN_STYLE, FILES)).toBe(
    "Clamp it\n\nThanks ada. Fixes no. 1, closes no. 2.",
  );
  expect(mergeMessage("main", "fixes#1", ["@ada.js"])).toBe(
    "Merge branch 'main' into fixesno. 1\n\nConflicts:\n ada.js",
  );
});

it("wraps a body at 72 columns", () => {
  const lines = composeMessage({ subject: "A", body: "word ".repeat(20) }, UNKNOWN_STYLE, FILES).split("\n");
  expect(lines.map(({ length }) => length)).toEqual([1, 0, 69, 29]);
});

it.each([
  ["Can you address the comments?", "Update a.js"],
  ["Address the review feedback", "Update a.js"],
  ["Round the total", "Round the total"],
])("without a model, the request %j gives the subject %j", (title, expected) => {
  expect(fallbackSubject({ track: { title }, work: { files: ["a.js"] } })).toBe(expected);
});

it("repeats an earlier release's interrupted push with the subject that it had", () => {
  expect(commitMessage({ track: { title: "Can you fix #1 for @ada?" }, work: {} })).toBe("Can you fix no. 1 for ada?");
});
