import { describe, expect, it } from "vitest";
import { failedChecks, openComments, openReviews, openThreads } from "./feedback.ts";
import { findPull } from "./find-pull.ts";
import { parseGoal } from "../context/parse-goal.ts";
import { mentionsFeedback, parseRequest } from "./parse-request.ts";
import { threadsInScope } from "./scope.ts";
import { isThreadReply, replyKey, threadOutcome } from "./thread-outcomes.ts";

const COMMIT = "a1".repeat(20);
const NO_HISTORY = { threads: {}, reviews: [], comments: [] };
const writer = (body = "Rename this.") => ({ author: "ann", mayWrite: true, isOwn: false, body });
const outsider = (body = "Rename this.") => ({ author: "eve", mayWrite: false, isOwn: false, body });
const own = (body) => ({ author: "jumpseat-bot", mayWrite: true, isOwn: true, body });
const numbered = (posts, first = 1) => posts.map((post, at) => ({ id: first + at, ...post }));
const thread = (comments, fields = {}) => ({ id: "T", path: "a.js", comments: numbered(comments), ...fields });

describe("a request", () => {
  const CHECKS = { checks: true, comments: false, conflict: false };

  it.each([
    ["#63", undefined],
    ["63", undefined],
    ["https://github.com/acme/shop/pull/63/files", undefined],
    ["https://github.com/acme/shop/pull/63#discussion_r7", { threads: [7] }],
    ["this PR, please", undefined],
    ["the failing CI on acme/shop#63", CHECKS],
    ["fix the failed checks in PR 63 --yes", CHECKS],
    ["Can you address the comments?", { comments: true, conflict: false }],
    ["#63 only the CI", CHECKS],
    ["fix the CI again, thanks", CHECKS],
    ["the merge conflict and the CI", { ...CHECKS, conflict: true }],
  ])("`%s` gives the agent no instruction", (text, scope) => {
    expect(parseRequest(text)).toEqual({ words: "", scope, wantsMerge: false });
  });

  it.each(["the 404", "the failing tests", "`check`", "#63 but keep it ES5", "修正", "the comment above total()"])(
    "`%s` is an instruction",
    (text) => expect(parseRequest(text)).toEqual({ words: text, wantsMerge: false }),
  );

  it.each([
    ["#63 merge main into it", { words: "", wantsMerge: true, scope: { comments: false } }],
    ["rebase on main", { words: "", wantsMerge: true, scope: { comments: false } }],
    ["can you rebase it?", { words: "", wantsMerge: true, scope: { comments: false } }],
    ["#63 but don't merge main", { wantsMerge: false, scope: { checks: true, comments: true } }],
    ["#63, and leave the conflict alone", { wantsMerge: false, scope: { checks: true, comments: true } }],
  ])("`%s` decides on the merge", (text, expected) => {
    const request = parseRequest(text);
    expect(request).toMatchObject(expected);
    expect(request.scope.conflict).toBeFalsy();
  });

  it.each([
    ["#63 don't merge main, just the comments", { comments: true, conflict: false }],
    ["#63 only fix the failing CI, and keep it ES5", CHECKS],
    ["#63 and not just the comments", undefined],
    ["#63 keep only the checks for null", undefined],
  ])("`%s` is an instruction with the scope %j", (text, scope) => {
    expect(parseRequest(text)).toEqual({ words: text, scope, wantsMerge: false });
  });

  it.each([
    ["this", { requestThread: 7 }],
    ["use a Map for all of them", { requestThread: 7 }],
    ["all the comments", { comments: true, conflict: false }],
    ["the CI", CHECKS],
  ])("`%s` in a review thread", (text, scope) => expect(parseRequest(text, { reviewThread: 7 }).scope).toEqual(scope));

  it.each([
    ["CI is red", true],
    ["resolve the conflicts", true],
    ["please rebase", true],
    ["handle a failed rebase in sync()", false],
    ["check it again", false],
    ["round the total", false],
  ])("`%s` as a follow-up is about the pull request: %s", (text, expected) => {
    expect(mentionsFeedback(text)).toBe(expected);
  });
});

it.each([
  ["#63", undefined, 63],
  ["the failing CI on #63", undefined, 63],
  ["the typo", 63, 63],
  ["#12", 63, undefined],
  ["the typo", 12, undefined],
  ["the tests like in #63", undefined, undefined],
  ["the bug in #50", undefined, undefined],
  ["#50", undefined, 50],
])("`fix %s`, said on %s, is about the pull request %s", async (text, saidOn, expected) => {
  const repo = "acme/shop";
  const issues = { 12: ["issue", "open"], 50: ["pull request", "merged"], 63: ["pull request", "open"] };
  const issue = async (ref) => ({ ...ref, kind: issues[ref.number][0], state: issues[ref.number][1] });
  const around = { serverUrl: "https://github.com", origin: saidOn && { repo, number: saidOn } };
  const refs = parseGoal(text).issues.map(({ number }) => ({ repo, number }));
  const pull = await findPull({ github: { issue }, command: { text } }, { refs, around, repoName: repo });
  expect(pull?.number).toBe(expected);
});

describe("what is open", () => {
  const answer = own(`Changed in ${COMMIT}.`);

  it.each([
    ["a writer's comment", [writer()], undefined, "writer"],
    ["an outsider's", [outsider()], undefined, "outsider"],
    ["one whose author's access is unknown", [{ ...writer(), mayWrite: undefined }], undefined, "outsider"],
    ["an App's that may write", [{ ...writer(), author: "lint[bot]" }], undefined, "outsider"],
    ["Jumpseat's finding", [own("This can be null.")], undefined, "finding"],
    ["an outsider's that a writer backs", [outsider(), writer("Agreed, do that.")], undefined, "writer"],
    ["an answered one", [writer(), answer], undefined, undefined],
    ["an answer and thanks", [writer(), answer, writer("Thanks!")], 1, undefined],
    ["an outsider's word after the answer", [writer(), answer, outsider()], 1, undefined],
    ["a writer's word after the answer", [writer(), answer, writer("Not like that.")], 1, "writer"],
    ["a word that came during the work", [writer(), writer("And that one."), answer], 1, "writer"],
    [
      "a command that was only asked about",
      [writer(), writer("/copilot fix"), own("May I push?")],
      undefined,
      "writer",
    ],
    ["an outsider's copy of an answer", [writer(), outsider(answer.body)], undefined, "writer"],
  ])("a thread with %s", (_, comments, answered, source) => {
    const [open] = openThreads([thread(comments)], { ...NO_HISTORY, threads: { T: answered } });
    expect(open?.source).toBe(source);
  });

  it("has the reviews and comments in which a writer still asks for something", () => {
    const reviews = numbered([
      { ...writer(), state: "changes_requested" },
      { ...writer(), state: "changes_requested" },
      { ...outsider(), state: "changes_requested" },
      { ...writer(), author: "bob", state: "changes_requested" },
      { ...writer(""), author: "bob", state: "approved" },
      { ...writer("Looks interesting."), state: "commented" },
    ]);
    const comments = numbered([writer("Please add a test."), outsider("Please add a test."), writer("Nice work.")]);
    expect(openReviews(reviews, { ...NO_HISTORY, reviews: [2] }).map(({ id }) => id)).toEqual([1]);
    expect(openComments(comments, NO_HISTORY).map(({ id }) => id)).toEqual([1]);
  });

  it("separates the checks that fail on the base too", () => {
    const [test, audit] = ["test", "audit"].map((name) => ({ name, outcome: "failed" }));
    const head = [test, audit, { name: "build", outcome: "pending" }];
    expect(failedChecks(head, [audit, { ...test, outcome: "passed" }])).toEqual({ own: [test], inherited: [audit] });
  });

  it("gives a finding its thread if it was posted, and drops it if that is resolved", () => {
    const findings = ["Posted.", "Resolved.", "Only shown."].map((text) => ({ path: "a.js", text }));
    const all = [thread([own("**High** Posted.")]), thread([own("Resolved.")], { id: "R", resolved: true })];
    expect(threadsInScope({ findings }, all, [], NO_HISTORY)).toMatchObject({
      threads: [{ id: "T", source: "writer" }],
      findings: [{ text: "Only shown." }],
    });
  });
});

describe("a reply in a thread", () => {
  const asked = { id: "T", path: "a.js", commentId: 1, source: "writer" };
  const said = (outcome) => ({ reports: { T: { outcome, explanation: "Why." } } });
  const pushed = { commit: COMMIT, files: ["a.js"] };

  it.each([
    ["a pushed change", { ...said("changed"), ...pushed }, {}, `Changed in ${COMMIT}.\n\nWhy.`],
    [
      "an unverified one",
      { ...said("changed"), ...pushed, isVerified: false },
      {},
      expect.stringContaining("unverified"),
    ],
    ["one that read a private chat", { ...said("changed"), ...pushed, isPrivate: true }, {}, `Changed in ${COMMIT}.`],
    ["a change that was only claimed", said("changed"), {}, undefined],
    ["a reason to leave it", said("left"), {}, "Left as it is.\n\nWhy."],
    ["the same reason again", said("left"), { isAnswered: true }, undefined],
    ["an outsider's thread that was left", said("left"), { source: "outsider" }, undefined],
    ["failed work", { ...said("left"), isFinished: false }, {}, undefined],
    ["a silent change to its file", pushed, {}, expect.stringContaining("did not say whether")],
    ["a silent change that was asked for separately", { ...pushed, hasInstructions: true }, {}, undefined],
    ["a silent change elsewhere", { ...pushed, files: ["b.js"] }, {}, undefined],
  ])("after %s", (_, work, fields, expected) => {
    const base = { isFinished: true, isVerified: true, reports: {}, files: [] };
    const { reply } = threadOutcome({ ...asked, ...fields }, { ...base, ...work });
    expect(reply).toEqual(expected);
    expect(isThreadReply(reply ?? "")).toBe(expected !== undefined);
  });

  it("has one key for a comment, unless a later commit follows an answer", () => {
    expect(replyKey(asked, COMMIT)).toBe(replyKey(asked, undefined));
    expect(replyKey({ ...asked, isAnswered: true }, COMMIT)).not.toBe(replyKey(asked, COMMIT));
  });
});
