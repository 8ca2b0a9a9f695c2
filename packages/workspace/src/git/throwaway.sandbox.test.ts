import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { sh, useWorktrees } from "../../../../test/support/worktrees.ts";

const shop = useWorktrees({
  "a.txt": "a\n",
  "b.txt": "b\n",
  "build/kept": "1\n",
  ".gitattributes": "* eol=crlf\n",
  ".gitignore": "deps/\n*.log\n",
});
const summary = async (tree) => (await tree.changes()).files.map(({ path, status }) => `${status} ${path}`);

describe.each([true, false])("git in a worktree, with the sandbox %s", (sandbox) => {
  it("moves, restores, stashes and commits, and gives the same patch as plain edits", async () => {
    const [withGit, plain] = [await shop.worktree({ sandbox }), await shop.worktree({ sandbox })];
    await sh(withGit, "git checkout -b topic && git mv a.txt c.txt && git commit -m Move");
    await sh(withGit, "echo wrong > b.txt && git restore b.txt && echo more >> b.txt && git stash");
    await sh(withGit, "git stash pop && git commit -am More && git revert HEAD && git reset --hard HEAD~ && git gc");
    expect(await sh(withGit, "git log -2 --format='%an: %s'")).toBe("Jumpseat: More\nJumpseat: Move");
    expect(await sh(withGit, "git blame -sl --root c.txt")).toContain(shop.commit());
    await sh(plain, "mv a.txt c.txt; echo more >> b.txt");
    expect(await summary(withGit)).toEqual(["deleted a.txt", "modified b.txt", "added c.txt"]);
    expect(await withGit.changes()).toEqual(await plain.changes());
  });

  it("does not undo what setup and earlier patches did", async () => {
    const tree = await shop.worktree({ sandbox }, "git config core.hooksPath .hooks && echo setup | tee a.txt made");
    expect(await sh(tree, "git status --short; git config core.hooksPath; echo earlier > b.txt")).toBe("");
    await tree.mark();
    expect(await sh(tree, "echo x > b.txt; git stash -qu; cat a.txt made b.txt")).toBe("setup\nsetup\nearlier");
    expect(await summary(tree)).toEqual([]);
  });

  it("is clean once the changes are committed, until a command changes a file", async () => {
    const tree = await shop.worktree({ sandbox });
    await sh(tree, "echo c > a.txt; mv b.txt new; echo '[[[' > .git/config; touch .git/index.lock");
    const changes = await tree.changes();
    await tree.commitChanges();
    expect(await sh(tree, "git diff-index --exit-code HEAD && git diff --exit-code && git status -s")).toBe("");
    expect(await tree.changes()).toEqual(changes);
    expect((await tree.run("echo generated > new; git diff --exit-code")).exitCode).toBe(1);
  });
});

it("keeps what is written to .git from the worker, the mirror, the template and other worktrees", async () => {
  const [tree, sibling] = [await shop.worktree(), await shop.worktree()];
  const marker = join(shop.folder(), "ran");
  await sh(tree, "echo c > a.txt");
  const { patch } = await tree.changes();
  await sh(
    tree,
    `git restore a.txt; git update-index --assume-unchanged a.txt; echo new > .git/info/exclude; touch new
    git config core.fsmonitor 'touch ${marker}'; git config filter.x.clean 'touch ${marker}'
    echo '* filter=x' > .git/info/attributes; ln -sf ${marker} .git/HEAD`,
  );
  const object = "$(find /sandbox-git-objects -type f | head -1)";
  expect((await tree.run(`chmod u+w ${object}`)).output).toContain("Read-only file system");
  expect((await tree.run(`ln ${object} .git/link`)).output).toContain("cross-device link");
  expect(await sh(tree, "find .git -type f -links +1")).toBe("");
  expect(readdirSync(join(tree.root, ".git"))).toEqual([]);

  await tree.apply(patch);
  expect(await tree.count("^c$")).toEqual(new Map([["a.txt", 1]]));
  expect(await summary(tree)).toEqual(["modified a.txt", "added new"]);
  await tree.mark();
  expect(existsSync(marker)).toBe(false);
  for (const other of [sibling, await shop.worktree()]) {
    expect(await sh(other, "git fsck --no-dangling && git status -s && git log --format=%H")).toBe(shop.commit());
  }
  execFileSync("git", ["--git-dir", join(shop.folder(), "mirrors/acme%2Fshop.git"), "fsck"], { stdio: "pipe" });
});

describe("a new ignore rule", () => {
  it("leaves new files out of the patch, but no change to a tracked file", async () => {
    const [tree, fresh] = [await shop.worktree(), await shop.worktree()];
    await sh(
      tree,
      String.raw`printf 'build/\n*.txt\n!c.txt\n' > .gitignore; echo 2 | tee build/kept build/ini.o a.txt c.txt d.txt
      rm b.txt; git add -f build/ini.o; git init -q build/dep; truncate -s 1G build/big
      mkdir .cache; echo '*' | tee .cache/.gitignore .cache/entry`,
    );
    const expected = ["modified .gitignore", "modified a.txt", "deleted b.txt", "modified build/kept", "added c.txt"];
    expect(await summary(tree)).toEqual(expected);
    await fresh.apply((await tree.changes()).patch);
    await fresh.commitChanges();
    expect(await sh(fresh, "ls build; git status -s")).toBe("kept");
  });

  it("counts only while it is there", async () => {
    const tree = await shop.worktree();
    await sh(tree, "echo new > .gitignore; touch new");
    expect(await summary(tree)).toEqual(["modified .gitignore"]);
    await sh(tree, "git restore .gitignore");
    expect(await summary(tree)).toEqual(["added new"]);
  });
});

it("includes a new file whose ignore rule was removed, but nothing that setup installed", async () => {
  const setup = "mkdir deps; touch deps/lib";
  const [tree, fresh] = [await shop.worktree({}, setup), await shop.worktree({}, setup)];
  await sh(tree, "rm .gitignore; touch sample.log deps/more");
  expect(await summary(tree)).toEqual(["deleted .gitignore", "added sample.log"]);
  await fresh.apply((await tree.changes()).patch);
  await fresh.reinstall();
  await sh(fresh, "test -f sample.log");
});
