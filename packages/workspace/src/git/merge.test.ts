import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startGitHub } from "@jumpseat/fakes";
import { expect, it, onTestFinished } from "vitest";
import { runWith, SHOP as repo, workspacesIn } from "../../../../test/support/workspaces.ts";

it("names the kind of each conflict between a fork and the base, and commits the merge with two parents", async () => {
  const [github, folder] = [await startGitHub(), mkdtempSync(join(tmpdir(), "jumpseat-merge-"))];
  const workspace = workspacesIn(folder, github.url, { sandbox: false }).open(runWith(github.serviceToken));
  onTestFinished(async () => {
    for (const each of [workspace, github]) await each.close();
    rmSync(folder, { recursive: true });
  });
  const attributes = { ".gitattributes": "* conflict-marker-size=3 text eol=crlf\n" };
  github.commit(repo.name, { ...attributes, tëxt: "a\n", binary: "\0a", kept: "b\n", dropped: "c\n" });
  const files = { tëxt: "head\n", binary: "\0head", kept: "head\n", dropped: null, place: "a file\n" };
  const pull = github.openPull(repo.name, { files, fork: "eve/shop", head: "main", maintainerCanModify: true });
  const changes = { tëxt: "base\n", binary: "\0base", kept: null, dropped: "base\n", "place/in": "x\n", clean: "y\n" };
  const base = github.commit(repo.name, changes);

  const origin = await workspace.latest({ repo, branch: "main", fork: "eve/shop", isPullHead: true });
  const merge = await workspace.merge(origin, "main");
  expect(Object.fromEntries(merge.conflicts.map(({ path, kind }) => [path, kind]))).toEqual({
    ...{ tëxt: "text", binary: "binary", kept: "deleted_in_base", dropped: "deleted_in_head" },
    "place~HEAD": "moved",
  });

  const [commits, author] = [[{ message: "Merge", patch: "", merge }], { name: "Ada", email: "ada@example.com" }];
  const commit = await workspace.publish({ origin, branch: "main", commits, author, date: 0 });
  expect(pull.commits().at(-1)).toMatchObject({ id: commit, parents: [origin.commit, base] });
  expect([pull.file("clean"), pull.file("tëxt")]).toEqual(["y\n", expect.stringContaining(`base\n>>>>>>> ${base}\n`)]);
  expect(await workspace.merge({ ...origin, commit }, "main")).toBeUndefined();
});
