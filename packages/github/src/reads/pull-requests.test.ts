import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { connectGitHub } from "../client.ts";
import { markerOf } from "../comments/text.ts";

const REPO = "acme/shop";
const ref = { repo: REPO, number: 1 };
const lines = (changes = {}) => Array.from({ length: 30 }, (_, at) => `${changes[at + 1] ?? at + 1}\n`).join("");

let github, pull, client;
beforeEach(async () => {
  github = await startGitHub();
  github.addRepo({ name: REPO, writers: ["octocat", "jumpseat-bot"] });
  github.commit(REPO, { "cart.js": lines() });
  pull = github.openPull(REPO, { head: "feature/cart", files: { "cart.js": lines({ 5: "five", 20: "twenty" }) } });
  client = connect();
});
afterEach(() => github.close());

function connect(identity = {}, options = {}) {
  const { token, ...limits } = { token: github.serviceToken, allowedRepos: [], ...identity };
  return connectGitHub(github.env().GITHUB_API_URL, async () => ({ token: async () => token, ...limits }), {
    signal: new AbortController().signal,
    audit: async () => {},
    ...options,
  });
}

describe("pushBlock", () => {
  const branch = "feature/cart";
  const us = ["jumpseat-bot"];
  const ruleset = (rules, rest = {}) => ({ rulesets: [{ rules, ...rest }] });
  const classic = (protection) => ({ protections: { [branch]: protection } });

  it("names only a rule that keeps a plain push off the branch", async () => {
    const cases = [
      [{}, undefined],
      [ruleset(["deletion", "non_fast_forward", "required_linear_history", "creation"]), undefined],
      [ruleset(["pull_request"], { branch: "main" }), undefined],
      [ruleset(["deletion", "pull_request"], { bypassers: us }), "pull_request"],
      [ruleset(["required_status_checks"]), "checks"],
      [ruleset(["update"]), "locked"],
      [ruleset(["required_signatures"]), "signatures"],
      [ruleset(["update", "required_signatures"], { bypassers: us }), undefined],
      [classic({ admins: us }), undefined],
      [classic({ checks: ["test"] }), "checks"],
      [classic({ requiresPull: true }), undefined],
      [classic({ requiresPull: true, admins: us }), "pull_request"],
      [classic({ isLocked: true, admins: us }), "locked"],
    ];
    for (const [rules, block] of cases) {
      Object.assign(github.addRepo({ name: REPO }), { rulesets: [], protections: {} }, rules);
      expect(await client.pushBlock(REPO, branch), JSON.stringify(rules)).toBe(block);
    }
  });
});

describe("pullStatus", () => {
  it("follows both branches, and knows of a conflict once GitHub has worked it out", async () => {
    const conflicts = async () => [(await client.pullStatus(ref)).conflict, (await client.pullStatus(ref)).conflict];
    expect(await conflicts()).toEqual([undefined, false]);
    const { commit } = github.repo(REPO).push({ "cart.js": lines({ 5: "FIVE" }) });
    expect(await conflicts()).toEqual([undefined, true]);
    expect(await client.pullStatus(ref)).toMatchObject({
      head: { repo: REPO, branch: "feature/cart", commit: pull.head() },
      base: { branch: "main", commit },
      mergeState: "dirty",
      isFork: false,
      isOwn: false,
    });
  });

  it("tells a merge from a close, and knows a fork even once it is deleted", async () => {
    const fork = { user: "eve", fork: "Eve/shop", maintainerCanModify: true, body: markerOf("pasted") };
    const other = github.openPull(REPO, { ...fork, files: { "new.js": "" } });
    const status = (number) => client.pullStatus({ repo: REPO, number });
    expect(await status(2)).toMatchObject({
      isFork: true,
      isOwn: false,
      maintainerCanModify: true,
      head: { repo: "eve/shop" },
    });
    other.close();
    other.edit({ fork: null });
    pull.merge();
    expect([await status(1), await status(2)]).toMatchObject([
      { state: "merged", conflict: undefined },
      { state: "closed", isFork: true, head: { repo: undefined } },
    ]);
  });
});

describe("review threads", () => {
  it("says where each thread now is, and whether it is outdated or resolved", async () => {
    const comments = [
      { path: "cart.js", line: 5, body: "Spell it in capitals." },
      { path: "cart.js", startLine: 19, line: 20, body: "Why?" },
    ];
    const { id, commentIds } = pull.review({ state: "CHANGES_REQUESTED", comments });
    pull.reply(commentIds[1], "No idea.", "eve");
    pull.thread(commentIds[1]).resolved = true;
    pull.push({ "cart.js": lines({ 5: "FIVE\nand a half", 20: "twenty" }) });

    expect(await client.reviewThreads(ref)).toMatchObject([
      { outdated: true, resolved: false, line: undefined, originalLine: 5, diffHunk: expect.stringMatching(/\+five$/) },
      {
        outdated: false,
        resolved: true,
        startLine: 20,
        line: 21,
        reviewId: id,
        comments: [
          { id: commentIds[1], author: "octocat", mayWrite: true },
          { author: "eve", mayWrite: false },
        ],
      },
    ]);
  });

  it("reads every page of threads and of their comments, and asks once who may write", async () => {
    const comments = Array.from({ length: 120 }, (_, at) => ({ path: "cart.js", line: 5, body: `Thread ${at}` }));
    const last = pull.review({ comments }).commentIds.at(-1);
    for (let at = 0; at < 160; at++) pull.reply(last, `Reply ${at}`);
    const threads = await client.reviewThreads(ref);
    expect(threads.map((thread) => thread.comments[0].body)).toEqual(comments.map(({ body }) => body));
    expect(threads.at(-1).comments.map(({ id }) => id)).toEqual(pull.thread(last).comments.map(({ id }) => id));
    expect(github.calls.filter(({ path }) => path.endsWith("/permission"))).toHaveLength(1);
  });

  it("leaves out the pending review of the token's owner, and explains that it prevents a reply", async () => {
    const { id } = pull.commentOnLine("cart.js", 5, "Why?");
    pull.review({ user: "jumpseat-bot", state: "PENDING", comments: [{ path: "cart.js", line: 20, body: "Draft" }] });
    expect([await client.reviewThreads(ref), await client.reviews(ref)]).toMatchObject([
      [{ line: 5 }],
      [{ author: "octocat" }],
    ]);
    await expect(client.replyInThread(ref, id, "Done.", "key")).rejects.toThrow("has a pending review on acme/shop#1");
  });

  it("replies once for a key, to any comment of the thread, even if GitHub's answer is lost", async () => {
    const { id } = pull.commentOnLine("cart.js", 5, "Why?");
    const reply = pull.reply(id, "Yes, why?");
    github.fail({ match: "/replies", loseReply: true });
    const url = await client.replyInThread(ref, reply.id, "Done, @octocat.", "key");
    expect(await client.replyInThread(ref, id, "Done.", "key")).toBe(url);
    const [{ comments }] = await client.reviewThreads(ref);
    expect(comments.slice(2)).toMatchObject([{ url, isOwn: true, body: expect.stringMatching(/^Done, /) }]);
    expect(github.pings).toEqual([]);
    await expect(client.replyInThread(ref, 1, "Done.", "key")).rejects.toThrow("no longer on acme/shop#1");
  });

  it("posts a comment on several lines, and a range of one line as that line", async () => {
    const comments = [
      { path: "cart.js", startLine: 4, line: 5, body: "```suggestion\nfour and five\n```" },
      { path: "cart.js", startLine: 20, line: 20, body: "Why?" },
    ];
    await client.review(ref, { commit: pull.head(), body: "Two findings.", comments }, "key");
    expect(await client.reviewThreads(ref)).toMatchObject([
      { startLine: 4, line: 5, comments: [{ body: comments[0].body, isOwn: true }] },
      { startLine: undefined, line: 20 },
    ]);
  });

  it.each([
    ["a missing pull request", () => client.reviewThreads({ repo: REPO, number: 9 }), "acme/shop#9 was not found"],
    ["no token", () => connect({ token: undefined }).reviewThreads(ref), "only with a token"],
    [
      "a renamed repository",
      () => (github.renameRepo(REPO, "acme/store"), connect({ allowedRepos: ["acme/*"] }).reviewThreads(ref)),
      "has moved to acme/store#1",
    ],
    [
      "a spent rate limit",
      () => failing({ type: "RATE_LIMITED", message: "API rate limit exceeded" }),
      "rate limit is spent",
    ],
    ["an older schema", () => failing({ message: "Field 'fullDatabaseId' doesn't exist" }), "this version of GitHub"],
  ])("explains %s", async (_cause, read, message) => {
    await expect(read()).rejects.toThrow(message);
  });

  function failing(error) {
    github.fail({ match: "/graphql", json: { errors: [error] } });
    return client.reviewThreads(ref);
  }
});

describe("pullChanged", () => {
  it("costs no rate limit while nothing changes", async () => {
    await client.pullStatus(ref);
    pull.check({ name: "test", conclusion: "success" });
    const { validators } = await client.pullChanged(ref);
    const used = github.rateLimitUsed();
    expect(await connect().pullChanged(ref, validators)).toEqual({ changed: false, validators, requests: 4 });
    expect(github.rateLimitUsed()).toBe(used);
  });

  it("sees each change that matters once, and no other", async () => {
    await client.pullStatus(ref);
    let { validators } = await client.pullChanged(ref);
    const seen = async (change) => {
      change();
      const first = await client.pullChanged(ref, validators);
      ({ validators } = await client.pullChanged(ref, first.validators));
      return [first.changed, (await client.pullChanged(ref, validators)).changed];
    };
    const changes = {
      "a failed check": () => pull.check({ name: "test", conclusion: "failure" }),
      "its re-run": () => pull.check({ name: "test", conclusion: "failure" }),
      "a status": () => pull.status({ context: "deploy", state: "error" }),
      "a review": () => pull.review({ state: "APPROVED" }),
      "a comment": () => pull.comment("Thanks"),
      "a push": () => pull.push({ "new.js": "" }),
      "a conflict": () => github.repo(REPO).push({ "cart.js": "" }),
      "a close": () => pull.close(),
    };
    for (const [name, change] of Object.entries(changes)) expect(await seen(change), name).toEqual([true, false]);
    expect(await seen(() => github.addRepo({ name: REPO, kilobytes: 9 }))).toEqual([false, false]);
  });

  it("sees a check behind a full page", async () => {
    for (let at = 0; at < 100; at++) pull.check({ name: `shard ${at}`, conclusion: "success" });
    await client.pullStatus(ref);
    const { validators } = await client.pullChanged(ref);
    pull.check({ name: "test", conclusion: "failure" });
    expect((await client.pullChanged(ref, validators)).changed).toBe(true);
  });

  it("polls Actions without the Checks permission, and does not pay for that refusal again", async () => {
    github.addRepo({ name: REPO, withheld: ["checks"] });
    pull.check({ name: "test", conclusion: null, log: "" });
    await client.pullStatus(ref);
    const { validators } = await client.pullChanged(ref);
    const used = github.rateLimitUsed();
    expect([(await client.pullChanged(ref, validators)).changed, github.rateLimitUsed()]).toEqual([false, used]);
    pull.check({ name: "test", conclusion: "failure", log: "" });
    expect((await client.pullChanged(ref, validators)).changed).toBe(true);
  });
});

describe("authors", () => {
  it("believes Jumpseat's marker only from the service or from someone who may write", async () => {
    const authors = ["octocat", "jumpseat[bot]", "jumpseat", "other[bot]"];
    for (const user of authors) {
      pull.comment(`${markerOf("key")}\n\nDone.`, user);
      pull.commentOnLine("cart.js", 5, `${markerOf("key")}\n\nDone.`, user);
    }
    const asApp = connect({}, { serviceLogins: async () => ["jumpseat[bot]"] });
    const expected = authors.map((author, at) => ({ author, body: "Done.", isOwn: at < 2, mayWrite: at === 0 }));
    expect(await asApp.pullComments(ref)).toMatchObject(expected);
    expect((await asApp.reviewThreads(ref)).flatMap(({ comments }) => comments)).toMatchObject(expected);
  });

  it("does not know who may write if the token cannot push", async () => {
    github.addUser({ login: "reader", token: "reader-token" });
    pull.review({ state: "CHANGES_REQUESTED", body: "No." });
    expect(await connect({ token: "reader-token" }).reviews(ref)).toMatchObject([
      { state: "changes_requested", commit: pull.head(), mayWrite: undefined },
    ]);
  });
});

describe("compare", () => {
  it("gives what changed since a commit, unless the history was rewritten", async () => {
    const first = pull.head();
    const { commit } = pull.push({ "cart.js": null, "basket.js": lines({ 5: "five", 20: "TWENTY" }) });
    expect(await client.compare(REPO, first, commit)).toMatchObject({
      relation: "ahead",
      complete: true,
      hasMerges: false,
      patches: [{ path: "basket.js", previousPath: "cart.js", diff: expect.stringContaining("-twenty\n+TWENTY") }],
    });
    const base = github.repo(REPO);
    const diverged = base.push(
      Object.fromEntries(Array.from({ length: 301 }, (_, at) => [`${at}.js`, `${at}`])),
    ).commit;
    for (const from of [diverged, "f".repeat(40)])
      expect(await client.compare(REPO, from, commit)).toMatchObject({ relation: "rewritten", complete: false });
    expect(await client.compare(REPO, commit, commit)).toMatchObject({ relation: "identical", patches: [] });
    pull.merge();
    expect(await client.compare(REPO, commit, base.tip())).toMatchObject({ complete: false, hasMerges: true });
  });
});

describe("checks", () => {
  it("gives the latest run of each check at a commit, with the failure in its log", async () => {
    const first = pull.head();
    pull.check({ name: "test", conclusion: "failure", log: "FAIL earlier" });
    const [earlier] = (await client.checks(ref, { logs: false })).checks;
    pull.check({ name: "test", conclusion: "failure", log: `FAIL total\n${"✓ passes\n".repeat(9000)}` });
    pull.push({ "new.js": "" });
    github.fail({ match: "/logs", status: 502 });
    const { checks, gaps } = await client.commitChecks(REPO, first);
    expect([checks, gaps]).toMatchObject([[{ outcome: "failed", log: expect.stringMatching(/^FAIL total/) }], []]);
    expect(checks[0].id).not.toBe(earlier.id);
    expect((await client.checks(ref)).checks).toEqual([]);
  });
});

it("reveals nothing of a private repository that is not listed", async () => {
  github.addRepo({ name: REPO, private: true });
  const reads = ["pullStatus", "reviews", "reviewThreads", "pullComments", "pullChanged"].map((name) =>
    client[name](ref),
  );
  const results = await Promise.allSettled([
    ...reads,
    client.commitChecks(REPO, pull.head()),
    client.compare(REPO, "main", pull.head()),
  ]);
  expect(results.map(({ reason }) => reason?.code)).toEqual(Array(7).fill("forbidden"));
});
