import { DAY, diagnostic } from "@jumpseat/core";
import { startGitHub } from "@jumpseat/fakes";
import { expect, it, onTestFinished } from "vitest";
import { checkApp, checkToken } from "./check.ts";
import { githubManifest } from "./manifest.ts";

it("only warns about an App that cannot read CI results, and names what it lacks", async () => {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  const { GITHUB_APP_ID: id, GITHUB_APP_PRIVATE_KEY: key } = github.app.env();
  const check = () => checkApp(github.env().GITHUB_API_URL, id, key);
  expect(await check()).toEqual(diagnostic.good("jumpseat"));
  github.app.permissions = { metadata: "read", contents: "write", issues: "write", pull_requests: "write" };
  expect(await check()).toEqual(
    diagnostic.warning(expect.stringContaining("lacks checks: read, statuses: read, actions: read")),
  );
});

it("warns of events that an App's webhook lacks, and of permissions that its installation has not accepted", async () => {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  const { GITHUB_APP_ID: id, GITHUB_APP_PRIVATE_KEY: key } = github.app.env();
  const check = (options) => checkApp(github.env().GITHUB_API_URL, id, key, options);
  const warning = (pattern) => diagnostic.warning(expect.stringMatching(pattern));
  expect(await check({ hasWebhook: true })).toEqual(diagnostic.good("jumpseat"));

  github.app.events = ["issues", "issue_comment", "pull_request"];
  expect(await check({ hasWebhook: false })).toEqual(diagnostic.good("jumpseat"));
  expect(await check({ hasWebhook: true })).toEqual(
    warning(/to pull_request_review, pull_request_review_comment, check_run, status, push, so some `.copilot`/),
  );
  github.app.events = githubManifest("https://jumpseat.example").default_events;
  github.app.install("acme/shop");
  expect(await check({ hasWebhook: true, repo: "acme/shop" })).toEqual(diagnostic.good("jumpseat"));

  github.app.accepted = { ...github.app.permissions, contents: "read", checks: undefined };
  expect(await check({ repo: "acme/shop" })).toEqual(
    warning(/acme.shop has not been granted contents: write, checks: read\./),
  );
});

it("shows when a token expires, and warns in its last 30 days", async () => {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  const check = (token, expires) => {
    github.addUser({ login: "ada", token, expires });
    return checkToken(github.env().GITHUB_API_URL, token);
  };
  const soon = new Date(Date.now() + 29 * DAY).toISOString().slice(0, 10);
  expect(await check("a", undefined)).toEqual(diagnostic.good("ada"));
  expect(await check("b", "2999-01-31 23:00:00 -0500")).toEqual(
    diagnostic.good("ada; the token expires on 2999-02-01"),
  );
  expect(await check("c", `${soon} 00:00:00 UTC`)).toEqual(
    diagnostic.warning(expect.stringContaining(`GITHUB_TOKEN expires on ${soon}. Regenerate it`)),
  );
});

it("does not blame the token for a spent rate limit", async () => {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  github.spendRateLimit();
  expect(await checkToken(github.env().GITHUB_API_URL, github.serviceToken)).toEqual(
    diagnostic.warning(expect.stringContaining("rate limit")),
  );
});
