import { expect, it } from "vitest";
import { assessMerge, describeMerge } from "./merge-blockers.ts";

const CLEAN = { draft: false, conflict: false, mergeState: "clean", requestedReviewers: [], base: { branch: "main" } };
const review = (author, state, mayWrite = true) => ({ author, state, mayWrite });
const check = (name, outcome) => ({ name, outcome });
const said = ({ pull = {}, ...facts }) =>
  describeMerge(assessMerge({ pull: { ...CLEAN, ...pull }, reviews: [], threads: [], checks: [], gaps: [], ...facts }));

const NOTHING = "**Nothing blocks the merge.**";
const blocking = (...lines) => ["**Blocking the merge:**", ...lines].join("\n- ");

it.each([
  ["nothing", { checks: [check("a", "passed"), check("b", "skipped")], threads: [{ resolved: true }] }, NOTHING],
  ["a draft", { pull: { draft: true } }, blocking("It is a draft.")],
  ["a conflict", { pull: { conflict: true, mergeState: "dirty" } }, blocking("It conflicts with `main`.")],
  ["an old base", { pull: { mergeState: "behind" } }, blocking("It must be brought up to date with `main`.")],
  [
    "a rule",
    { pull: { mergeState: "blocked" } },
    blocking("A rule of `main` is not met, such as a required approval or check."),
  ],
  [
    "a missing approval beside a check",
    { pull: { mergeState: "blocked" }, checks: [check("test", "failed")] },
    blocking("1 check failed: `test`.", "It has no approval, which a rule of `main` may require."),
  ],
  [
    "a check alone once it is approved",
    { pull: { mergeState: "blocked" }, checks: [check("test", "failed")], reviews: [review("ada", "approved")] },
    blocking("1 check failed: `test`."),
  ],
  [
    "checks and reviews",
    {
      pull: { mergeState: "blocked", requestedReviewers: ["acme/core"] },
      checks: [check("test", "failed"), check("lint", "pending")],
      reviews: [review("ada", "changes_requested"), review("ada", "commented")],
      threads: [{ resolved: false }, { resolved: false }],
    },
    blocking(
      "1 check failed: `test`.",
      "1 check has not finished: `lint`.",
      "`ada` asked for changes.",
      "2 review threads are unresolved.",
      "It awaits a review by `acme/core`.",
    ),
  ],
  [
    "optional checks",
    { pull: { mergeState: "unstable" }, checks: [..."abcdefg"].map((name) => check(`@${name}`, "failed")) },
    "**GitHub would allow the merge, but:**\n- 7 checks failed: `@a`, `@b`, `@c`, `@d`, `@e`, and 2 more.",
  ],
  [
    "objections that were withdrawn or do not count",
    {
      reviews: [
        review("ada", "changes_requested"),
        review("ada", "approved"),
        review("bob", "dismissed"),
        review("mallory", "changes_requested", false),
      ],
    },
    NOTHING,
  ],
])("reports %s", (_name, facts, text) => {
  expect(said(facts)).toBe(text);
});

it.each([
  [{ gaps: ["Check runs could not be read."] }, "⚠️ Check runs could not be read."],
  [{ pull: { conflict: undefined, mergeState: "unknown" } }, "⚠️ GitHub has not yet worked out"],
  [{ pull: { mergeState: "unknown" } }, "not known"],
])("does not say that nothing blocks the merge with %j", (facts, part) => {
  expect(said(facts)).toMatch(/^\*\*What blocks the merge is not known/);
  expect(said(facts)).toContain(part);
});
