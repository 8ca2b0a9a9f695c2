import { get } from "node:http";
import { createRequire } from "node:module";
import { Octokit } from "@octokit/core";
import { afterEach, beforeEach, expect, test } from "vitest";
import { startGitHub } from "./index.ts";
import type { FakeGitHub } from "./index.ts";

let github: FakeGitHub;
beforeEach(async () => {
  github = await startGitHub();
  github.addIssue("acme/shop", { number: 1, title: "Checkout fails" });
});
afterEach(() => github.close());

const read = (path: string, auth = github.serviceToken) =>
  new Octokit({ auth, baseUrl: github.env().GITHUB_API_URL }).request(`GET ${path}`);

test("a long discussion comes in pages of 30, and of at most 100", async () => {
  const comments = Array.from({ length: 250 }, (_, index) => ({ user: "ada", body: `Comment ${index}` }));
  github.addIssue("acme/shop", { number: 2, title: "Busy", comments });
  expect((await read("/repos/ACME/Shop/issues/2/comments")).data).toHaveLength(30);
  const { data, headers } = await read("/repos/acme/shop/issues/2/comments?per_page=500&page=2");
  expect([data.length, data[0].body]).toEqual([100, "Comment 100"]);
  expect(headers.link).toContain('page=3>; rel="next"');
});

test("a pull request is an issue too, but an issue is no pull request", async () => {
  github.addIssue("acme/shop", { number: 2, title: "Fix", merged: true, files: [{ filename: "a.ts", additions: 3 }] });
  expect((await read("/repos/acme/shop/issues/2")).data.pull_request.merged_at).toBe("2025-01-15T09:00:00Z");
  expect((await read("/repos/acme/shop/pulls/2/files")).data).toMatchObject([{ filename: "a.ts", changes: 3 }]);
  await expect(read("/repos/acme/shop/pulls/1")).rejects.toMatchObject({ status: 404 });
});

test("every change moves updated_at", async () => {
  const edited = github.editIssue("acme/shop", 1, { title: "New" }).updatedAt;
  github.addComment("acme/shop", 1, { user: "ada", body: "Me too" });
  const { data } = await read("/repos/acme/shop/issues/1");
  expect(data).toMatchObject({ title: "New", comments: 1 });
  expect(Date.parse(data.updated_at)).toBeGreaterThan(Date.parse(edited));
});

test("Octokit follows a renamed repository and a moved issue", async () => {
  github.moveIssue("acme/shop", 1, "acme/cart", 9);
  github.renameRepo("acme/shop", "acme/store");
  const { data } = await read("/repos/acme/shop/issues/1");
  expect(data.html_url).toBe(`${github.url}/acme/cart/issues/9`);
  expect(github.calls.map(({ status }) => status)).toEqual([301, 301, 200]);
});

test("deleted and disabled issues are gone", async () => {
  github.deleteIssue("acme/shop", 1);
  await expect(read("/repos/acme/shop/issues/1")).rejects.toMatchObject({ status: 410 });
  github.disableIssues("acme/shop");
  await expect(read("/repos/acme/shop/issues/5")).rejects.toThrow("Issues are disabled");
});

test("users without access, unknown tokens and clients without a User-Agent are rejected", async () => {
  github.addUser({ login: "ada", token: "gho_ada" });
  github.addRepo({ name: "acme/vault", private: true, readers: ["ada"] });
  expect((await read("/repos/acme/vault", "gho_ada")).data.private).toBe(true);
  await expect(read("/repos/acme/vault")).rejects.toMatchObject({ status: 404 });
  await expect(read("/user", "gho_unknown")).rejects.toMatchObject({ status: 401 });
  const status = new Promise((resolve) => get(`${github.url}/api/v3/user`, (reply) => resolve(reply.statusCode)));
  expect(await status).toBe(403);
});

test("an exhausted rate limit lasts until faults are cleared", async () => {
  github.spendRateLimit();
  const failure = { status: 403, response: { headers: { "x-ratelimit-remaining": "0" } } };
  await expect(read("/user")).rejects.toMatchObject(failure);
  github.clearFaults();
  expect((await read("/user")).data.login).toBe("jumpseat-bot");
});

test("a fault affects only matching calls, the configured number of times", async () => {
  github.fail({ match: "/issues/", status: 502 });
  github.fail({ match: /issues/, loseReply: true });
  expect((await read("/user")).status).toBe(200);
  await expect(read("/repos/acme/shop/issues/1")).rejects.toMatchObject({ status: 502 });
  await expect(read("/repos/acme/shop/issues/1")).rejects.toThrow("other side closed");
  expect((await read("/repos/acme/shop/issues/1")).status).toBe(200);
});

test("every recorded issue and pull request is served as it was recorded", async () => {
  const events: { examples: { issue?: object; pull_request?: object }[] }[] = createRequire(import.meta.url)(
    "@octokit/webhooks-examples",
  );
  const examples = events.flatMap((event) => event.examples).filter((each) => each.issue ?? each.pull_request);
  expect(examples.length).toBeGreaterThan(60);
  for (const { issue, pull_request } of examples) {
    const { number, title } = github.addRawIssue("acme/raw", issue ?? pull_request);
    const { data } = await read(`/repos/acme/raw/issues/${number}`);
    if (issue) {
      expect(data).toEqual(issue);
    } else {
      expect(data).toMatchObject({ title, pull_request: { url: expect.stringContaining("/pulls/") } });
      expect((await read(`/repos/acme/raw/pulls/${number}`)).data).toEqual(pull_request);
    }
  }
});
