import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, expect, it } from "vitest";
import { runWith, SHOP as repo, workspacesIn } from "../../../../test/support/workspaces.ts";

let github, folder, origin;
beforeEach(async () => {
  [github, folder] = [await startGitHub(), mkdtempSync(join(tmpdir(), "jumpseat-publish-"))];
  origin = { repo, branch: "main", commit: github.commit(repo.name, { "a.txt": "a\n" }) };
});
afterEach(async () => {
  await github.close();
  const left = readdirSync(join(folder, "scratch"));
  rmSync(folder, { recursive: true });
  expect(left).toEqual([]);
});

const git = (...args) =>
  execFileSync("git", ["--git-dir", github.gitDir(repo.name), ...args], { encoding: "utf8" }).trim();

function open(token = github.serviceToken) {
  return workspacesIn(folder, github.url, { sandbox: false }).open(runWith(token));
}

function publisher(branch) {
  const patch = btoa("diff --git a/a.txt b/a.txt\n--- a/a.txt\n+++ b/a.txt\n@@ -1 +1 @@\n-a\n+c\n");
  const commits = [{ message: "--Change a", patch }];
  const author = { name: "Jumpseat", email: "jumpseat@example.com" };
  return (change = {}) => open().publish({ origin, branch, commits, author, date: 1_700_000_000_000, ...change });
}

it("checks push access without writing anything", async () => {
  github.addRepo({ name: repo.name, writers: ["ada"] });
  for (const login of ["ada", "bob"]) github.addUser({ login, token: `gho_${login}` });
  await open("gho_ada").checkReady(repo);
  await expect(open("gho_bob").checkReady(repo)).rejects.toThrow("may not push");
  expect(github.calls.filter(({ method }) => method !== "GET")).toEqual([]);
});

it.each(["work", "main"])("publishes to %s once, even if the reply is lost or others build on it", async (branch) => {
  const publish = publisher(branch);
  github.fail({ match: /\.git\/git-receive-pack/, loseReply: true });
  const commit = await publish();
  expect(git("log", "-1", "--format=%H %P %an %at %s", branch)).toBe(
    `${commit} ${origin.commit} Jumpseat 1700000000 --Change a`,
  );
  expect(await publish()).toBe(commit);
  const later = github.commit(repo.name, { c: "c" }, { branch });
  expect(await publish()).toBe(commit);
  expect(git("rev-parse", branch)).toBe(later);
});

it("does not overwrite a branch that exists or has moved, and reports a base commit lost to a force push", async () => {
  const publish = publisher("taken");
  git("branch", "taken", "main");
  await expect(publish()).rejects.toThrow("is taken");
  await expect(publish({ branch: "a:b" })).rejects.toMatchObject({ code: "usage" });
  const commit = github.commit(repo.name, { c: "c" });
  await expect(publish({ branch: "main" })).rejects.toThrow("has moved");
  expect(git("rev-parse", "taken", "main")).toBe(`${origin.commit}\n${commit}`);
  git("update-ref", "refs/heads/main", origin.commit);
  await expect(publish({ origin: { ...origin, commit } })).rejects.toThrow("force-pushed");
  await expect(open().worktree({ ...origin, commit })).rejects.toThrow("force-pushed");
});

it.each([
  ["GH006: Protected branch update failed", "is protected"],
  ["refusing to allow an OAuth App to create or update workflow", "`workflow` scope"],
  ["Too big", "remote: Too big"],
])("explains the push rejection %s", async (said, meaning) => {
  const hook = join(github.gitDir(repo.name), "hooks/pre-receive");
  mkdirSync(join(hook, ".."));
  writeFileSync(hook, `#!/bin/sh\necho ${said}; exit 1`, { mode: 0o755 });
  await expect(publisher("work")()).rejects.toThrow(meaning);
});
