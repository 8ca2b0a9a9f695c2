import { diagnostic } from "@jumpseat/core";
import { startGitHub } from "@jumpseat/fakes";
import { expect, it, onTestFinished } from "vitest";
import { checkApp } from "./check.ts";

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
