import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, expect, it } from "vitest";
import { connectGitHub } from "../client.ts";
import { pushToken } from "./write.ts";

const repo = "acme/shop";
let github, audited;
beforeEach(async () => {
  github = await startGitHub();
  audited = [];
  github.commit(repo, { "a.ts": "1" });
  github.commit(repo, { "a.ts": "2" }, { branch: "jumpseat/r1" });
});
afterEach(() => github.close());

const audit = async ({ kind }) => void audited.push(kind);
const service = (limits) => ({ token: async () => github.serviceToken, ...limits });

function openPullRequest(changes) {
  const run = { signal: new AbortController().signal, audit };
  const proposal = { repo, head: "jumpseat/r1", base: "main", title: "Mend the cart", body: "Done.", ...changes };
  return connectGitHub(github.env().GITHUB_API_URL, async () => service(), run).openPullRequest(proposal);
}

it("opens one draft however often it is asked, and writes again only for a new body", async () => {
  github.addIssue(repo, { number: 1, title: "Another's", files: [] });
  expect(await openPullRequest()).toMatchObject({ number: 2, state: "draft" });
  await openPullRequest();
  await openPullRequest({ body: "Done again." });
  expect(github.writes.map(({ method }) => method)).toEqual(["POST", "PATCH"]);
  expect(github.pulls(repo)[1]).toMatchObject({ head: "jumpseat/r1", base: "main", draft: true });
  expect(github.pulls(repo)[1].body).toMatch(/^<!-- jumpseat:\w+ -->\n\n<!-- .* -->\n\nDone again\.\n\n<!-- .* -->$/);
});

it("gives two attempts at once the same pull request", async () => {
  expect(await Promise.all([openPullRequest(), openPullRequest()])).toMatchObject([{ number: 1 }, { number: 1 }]);
});

it.each(["closed", "merged"])("leaves a %s pull request as it is", async (state) => {
  await openPullRequest();
  github.editIssue(repo, 1, { state: "closed", merged: state === "merged" });
  expect(await openPullRequest({ body: "New." })).toMatchObject({ number: 1, state });
  expect(github.writes).toHaveLength(1);
});

it("pings nobody, and closes only the issue of the last line, even when the body is cut", async () => {
  const said = "@bob Fixes #1, **closed**: acme/shop#2, resolve https://github.com/acme/shop/issues/3, fi&#120; GH-4";
  await openPullRequest({
    title: "Fix #9 for @bob",
    body: `${said}\nCloses #5\nA fix.\n${"x ".repeat(40_000)}\nCloses #7\n`,
  });
  const [{ title, body }] = github.pulls(repo);
  expect(`${title} ${body}`.match(/\b(?:fix|close|resolve|fi&)\S*/gi)).toEqual(["fix.", "Closes"]);
  expect(body).toMatch(/\n\nCloses #7$/);
  expect(github.pings).toEqual([]);
});

it("opens an ordinary pull request where there are no drafts", async () => {
  github.addRepo({ name: repo, drafts: false });
  expect((await openPullRequest()).state).toBe("open");
  expect(github.pulls(repo)).toMatchObject([{ title: "Draft: Mend the cart", draft: false }]);
});

it.each([
  [{ head: "gone" }, "there is no branch gone"],
  [{ base: "lost" }, "there is no branch lost"],
  [{ head: "main", base: "jumpseat/r1" }, "already has all of its commits"],
])("says why %j cannot be proposed", async (changes, reason) => {
  await expect(openPullRequest(changes)).rejects.toThrow(reason);
});

it("gives a token for pushing only to those who may write", async () => {
  expect(await pushToken(service({ confinedTo: repo }), repo, audit)).toBe(github.serviceToken);
  await expect(pushToken(service({ readOnly: true }), repo, audit)).rejects.toThrow("administrators");
  await expect(pushToken(service({ confinedTo: "acme/docs" }), repo, audit)).rejects.toThrow("only to acme/docs");
  await expect(pushToken({ token: async () => undefined }, repo, audit)).rejects.toThrow("no identity");
  expect(audited).toEqual(["refusal", "refusal"]);
});
