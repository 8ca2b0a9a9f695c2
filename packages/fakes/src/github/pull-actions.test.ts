import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterEach, beforeEach, expect, it } from "vitest";
import { startGitHub } from "./index.ts";

let github, folder;
beforeEach(async () => {
  github = await startGitHub();
  github.commit("acme/shop", { "a.txt": "one\ntwo\n" });
  folder = mkdtempSync(join(tmpdir(), "jumpseat-fork-"));
});
afterEach(async () => {
  rmSync(folder, { recursive: true });
  await github.close();
});

const git = async (...args) => (await promisify(execFile)("git", args, { cwd: folder })).stdout.trim();
const remote = (repo) => `http://x:${github.serviceToken}@127.0.0.1:${github.port}/${repo}.git`;

it("takes a maintainer's push to a fork only for the branch of a pull request that allows it", async () => {
  const pull = github.openPull("acme/shop", { user: "eve", fork: "eve/shop", head: "typo", files: { "b.txt": "b\n" } });
  await git("init", "--quiet");
  await git("fetch", remote("acme/shop"), `refs/pull/${pull.number}/head`);
  const identity = ["-c", "user.name=Bot", "-c", "user.email=bot@example.com"];
  const commit = await git(...identity, "commit-tree", "FETCH_HEAD^{tree}", "-p", "FETCH_HEAD", "-m", "More");
  const push = (branch) => git("push", remote("eve/shop"), `${commit}:refs/heads/${branch}`);

  await expect(push("typo")).rejects.toThrow("403");
  pull.edit({ maintainerCanModify: true });
  await expect(push("main")).rejects.toThrow("403");
  await push("typo");
  expect(pull.commits().map(({ subject }) => subject)).toEqual(["Change files", "More"]);

  pull.merge();
  expect([pull.head(), pull.commits()]).toEqual([commit, []]);
});
