import { DAY, MINUTE, SECOND } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { decide, newMemory } from "./decide.ts";

const NOW = 5 * DAY;
const OUTCOMES = { success: "passed", in_progress: "pending" };

const check = (name, state = "failure") => ({ id: name, name, state, outcome: OUTCOMES[state] ?? "failed" });
const post = (id, body, fields = {}) => ({
  ...{ id, body, url: "", author: "ada", mayWrite: true, isOwn: false, createdAt: `2026-01-01T00:00:0${id}Z` },
  ...fields,
});
const review = (id, state, body = "", fields = {}) => post(id, body, { state, ...fields });
const thread = (comment, fields = {}) => ({ id: "T", path: "a.js", comments: [comment], ...fields });

const snapshotOf = ({ state = "open", commit = "one", baseCommit = "base", conflict = false, ...lists }) => ({
  pull: { state, conflict, head: { commit }, base: { branch: "main", commit: baseCommit } },
  history: { threads: {}, reviews: [], comments: [] },
  ...{ checks: [], baseChecks: [], reviews: [], threads: [], comments: [], gaps: [] },
  ...lists,
});

function show({ action, inherited }) {
  const names = (problems) => problems.map(({ kind, name }) => `${kind} ${name}`).join(", ");
  if (action.type === "fix") return `fix ${names(action.problems)}`;
  if (action.type === "end") return `end ${action.reason}`;
  return [action.lookAgainAt ? "gather" : "wait", names(inherited)].filter(Boolean).join(", ");
}

/** A watch that keeps its memory between looks. `settle` looks again when told to. */
function newWatch() {
  let [memory, now] = [newMemory(0), NOW];
  let action;
  const look = (fields, fix = "none", afterMs = 0) => {
    const decision = decide(memory, snapshotOf(fields), fix, (now += afterMs));
    ({ memory, action } = decision);
    return show(decision);
  };
  const settle = (fields, fix = "none") => {
    const first = look(fields, fix);
    return action.lookAgainAt ? look(fields, "none", action.lookAgainAt - now) : first;
  };
  return { look, settle };
}

const RED = { checks: [check("test")] };
const BLOCKING = review(1, "changes_requested", "The total is wrong.");

describe("what starts a fix", () => {
  it("waits for a fix that a person started, and takes only what that leaves", () => {
    const { look, settle } = newWatch();
    const open = { ...RED, reviews: [BLOCKING] };
    expect(settle({ ...open, isBeingFixed: true })).toBe("gather");
    expect(look({ ...open, isBeingFixed: true }, "none", 10 * MINUTE)).toBe("gather");
    expect(settle({ ...open, history: { threads: {}, reviews: [BLOCKING.id], comments: [] } })).toBe("fix check test");
  });

  it.each([
    ["passing checks", { checks: [check("test", "success")] }, "wait"],
    ["a running check", { checks: [check("test", "in_progress")] }, "wait"],
    ["a failed check", RED, "fix check test"],
    ["a check that timed out", { checks: [check("test", "timed_out")] }, "fix check test"],
    ["one check that two events ran", { checks: [check("test"), check("test")] }, "fix check test"],
    ["a cancelled check", { checks: [check("test", "cancelled")] }, "wait"],
    ["a check that awaits approval", { checks: [check("test", "action_required")] }, "wait"],
    ["a check that fails on the base too", { ...RED, baseChecks: [check("test")] }, "wait, inherited test"],
    ["another check that fails on the base", { ...RED, baseChecks: [check("lint")] }, "fix check test"],
    ["a check that was cancelled on the base", { ...RED, baseChecks: [check("test", "cancelled")] }, "fix check test"],
    ["one of each", { checks: [check("test"), check("lint")], baseChecks: [check("test")] }, "fix check lint"],
    ["a conflict", { conflict: true }, "fix conflict main"],
    ["a conflict that is not worked out", { conflict: null }, "wait"],
    ["a writer's request for changes", { reviews: [BLOCKING] }, "fix review ada"],
    ["an outsider's", { reviews: [{ ...BLOCKING, mayWrite: false }] }, "wait"],
    ["one by someone of unknown rights", { reviews: [{ ...BLOCKING, mayWrite: undefined }] }, "wait"],
    ["a bot's", { reviews: [{ ...BLOCKING, author: "lint[bot]" }] }, "wait"],
    ["Jumpseat's own", { reviews: [{ ...BLOCKING, isOwn: true }] }, "wait"],
    ["one that was dismissed", { reviews: [{ ...BLOCKING, state: "dismissed" }] }, "wait"],
    ["one whose author has approved since", { reviews: [BLOCKING, review(2, "approved")] }, "wait"],
    ["one that a fix has answered", { reviews: [BLOCKING], history: { threads: {}, reviews: [1] } }, "wait"],
    [
      "one whose words are all on lines",
      { reviews: [review(1, "changes_requested")], threads: [thread(post(2, "Off by one?"))] },
      "fix review ada",
    ],
    ["a line comment that asks for a change", { threads: [thread(post(2, "Please rename this."))] }, "fix review ada"],
    ["the same, resolved", { threads: [thread(post(2, "Please rename this."), { resolved: true })] }, "wait"],
    ["the same by an outsider", { threads: [thread(post(2, "Please rename this.", { mayWrite: false }))] }, "wait"],
    ["a line comment that praises", { threads: [thread(post(2, "Neat trick."))] }, "wait"],
    ["a command, which has its own run", { threads: [thread(post(2, "/copilot fix this"))] }, "wait"],
    ["all three", { ...RED, reviews: [BLOCKING], conflict: true }, "fix check test, review ada, conflict main"],
    ["a merge", { ...RED, state: "merged" }, "end merged"],
    ["a close", { ...RED, state: "closed" }, "end closed"],
  ])("%s", (_name, fields, expected) => {
    expect(newWatch().settle(fields)).toBe(expected);
  });
});

describe("events that come together", () => {
  it("make one fix", () => {
    const { look } = newWatch();
    const both = { ...RED, reviews: [BLOCKING] };
    expect([look(RED), look(both, "none", SECOND)]).toEqual(["gather", "gather"]);
    expect(look(both, "none", SECOND)).toBe("fix check test, review ada");
  });

  it.each([
    ["on the head", { checks: [check("test"), check("slow", "in_progress")] }],
    ["of the same name on the base", { ...RED, baseChecks: [check("test", "in_progress")] }],
  ])("include a running check %s, for five minutes at most", (_where, fields) => {
    const { look } = newWatch();
    const actions = [0, 4 * MINUTE, MINUTE].map((ms) => look(fields, "none", ms));
    expect(actions).toEqual(["gather", "gather", "fix check test"]);
  });

  it("wait while a fix is at work, and are not forgotten", () => {
    const { settle } = newWatch();
    settle(RED);
    expect(settle({ ...RED, reviews: [BLOCKING] }, "working")).toBe("wait");
    expect(settle({ commit: "two", reviews: [BLOCKING] }, "pushed")).toBe("fix review ada");
  });
});

describe("limits", () => {
  /** Four heads in turn fail the check. `words` has the posts that are there at each. */
  const failFourTimes = (outcome, words = []) => {
    const { settle } = newWatch();
    return [0, 1, 2, 3].map((at) => settle({ ...RED, commit: `${at}`, ...words[at] }, at ? outcome : "none")).at(-1);
  };
  const saidBeforeThirdFix = (fields) => [{}, {}, fields, fields];

  it.each([
    ["no word", [], "end push_limit"],
    ["a word from before the first push", Array(4).fill({ comments: [post(1, "Go on")] }), "end push_limit"],
    ["a writer's comment", saidBeforeThirdFix({ comments: [post(1, "Go on")] }), "fix check test"],
    ["a writer's reply in a thread", saidBeforeThirdFix({ reviews: [review(1, "commented")] }), "fix check test"],
    ["an outsider's comment", saidBeforeThirdFix({ comments: [post(1, "Hi", { mayWrite: false })] }), "end push_limit"],
    ["a bot's", saidBeforeThirdFix({ comments: [post(1, "Hi", { author: "ci[bot]" })] }), "end push_limit"],
    ["Jumpseat's own", saidBeforeThirdFix({ comments: [post(1, "Done", { isOwn: true })] }), "end push_limit"],
  ])("after three pushes with %s", (_name, words, expected) => {
    expect(failFourTimes("pushed", words)).toBe(expected);
  });

  it("goes on watching if the third push passes", () => {
    const { settle } = newWatch();
    for (const at of [0, 1, 2]) settle({ ...RED, commit: `${at}` }, at ? "pushed" : "none");
    expect(settle({ commit: "3" }, "pushed")).toBe("wait");
    expect(settle({ commit: "3", reviews: [BLOCKING] })).toBe("fix review ada");
  });

  it("does not repeat a fix that pushed nothing, for a re-run of the check or a move of the base", () => {
    const { settle } = newWatch();
    const all = { ...RED, reviews: [BLOCKING], conflict: true };
    settle(all);
    expect(settle(all, "pushed nothing")).toBe("wait");
    expect(settle({ ...all, checks: [{ ...check("test"), id: "re-run" }], baseCommit: "moved" })).toBe("wait");
    expect(settle({ ...all, commit: "two" })).toBe("fix check test, conflict main");
  });

  it("ends after three fixes in a row that pushed nothing", () => {
    expect(failFourTimes("pushed nothing")).toBe("end no_progress");
  });

  it("still leaves a head's check alone once the base has been repaired", () => {
    const { settle } = newWatch();
    settle({ ...RED, baseChecks: [check("test")] });
    expect(settle({ ...RED, baseChecks: [check("test", "success")] })).toBe("wait");
  });

  it("ends after 14 days, and at a merge even while a fix is at work", () => {
    const { look } = newWatch();
    expect([look({}, "none", 9 * DAY - 1), look(RED, "none", 1)]).toEqual(["wait", "end expired"]);
    expect(newWatch().look({ state: "merged" }, "working")).toBe("end merged");
  });
});
