import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { connectGitHub } from "../client.ts";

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
});

describe("pullChanged", () => {
  it("costs no rate limit while nothing changes", async () => {
    await client.pullStatus(ref);
    pull.check({ name: "test", conclusion: "success" });
    const { validators } = await client.pullChanged(ref);
    const used = github.rateLimitUsed();
    expect(await connect().pullChanged(ref, validators)).toEqual({ changed: false, validators });
    expect(github.rateLimitUsed()).toBe(used);
  });
});
