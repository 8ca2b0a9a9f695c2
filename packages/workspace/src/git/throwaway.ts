/**
 * The git directory that commands see at `.git`. They may write anything to it, so the worker only creates and removes
 * it, and never reads it or runs git in it.
 *
 * It shares no file with another directory. History comes from the worker's own objects, which are mounted read-only
 * and listed as an alternate. It lies outside the worktree's folder, so that a program on the host that looks for a
 * repository there cannot pick up its hooks or configuration.
 */

import { existsSync } from "node:fs";
import { copyFile, mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { removeTree } from "../files/disk.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import { AS_COMMITTED } from "./checkout.ts";
import { git } from "./git.ts";

const MOUNTED_OBJECTS = "/sandbox-git-objects";
const BRANCH = "refs/heads/work";
/** `true` as the editor accepts the default message, so `revert` and `rebase --continue` need no terminal. */
const CONFIG = `[core]
repositoryformatversion = 0
editor = true
[user]
name = Jumpseat
email = jumpseat@localhost
[gc]
auto = 0
`;

export const throwawayGitDir = ({ top }: WorktreeDirs): string => join(top, "throwaway-git");

/** The bubblewrap arguments that put the throwaway git directory in the worktree mounted at `workspace`. */
export function gitMounts(dirs: WorktreeDirs, workspace: string): string[] {
  return [
    "--bind",
    throwawayGitDir(dirs),
    `${workspace}/.git`,
    "--ro-bind",
    join(dirs.git, "objects"),
    MOUNTED_OBJECTS,
  ];
}

/** The files that git reads when a command in the sandbox asks about the current commit or its contents. */
export function commitStateFiles(dirs: WorktreeDirs): string[] {
  return [BRANCH, "index"].map((name) => join(throwawayGitDir(dirs), name));
}

/** Replaces the throwaway git directory with a new one that is at `commit`, and ignores the patterns in `exclude`. */
export async function resetThrowawayGit(
  dirs: WorktreeDirs,
  commit: string,
  sandboxed: boolean,
  signal: AbortSignal,
  exclude: string[] = [],
): Promise<void> {
  const dotGit = join(dirs.files, ".git");
  const folder = sandboxed ? throwawayGitDir(dirs) : dotGit;
  const index = join(dirs.top, "index");
  await removeTree(folder);
  await git(["read-tree", commit], { gitDir: dirs.git, env: { GIT_INDEX_FILE: index }, signal });
  const files = {
    HEAD: `ref: ${BRANCH}\n`,
    [BRANCH]: `${commit}\n`,
    config: CONFIG,
    "info/attributes": AS_COMMITTED,
    "info/exclude": exclude.map((rule) => `${rule}\n`).join(""),
    "objects/info/alternates": `${sandboxed ? MOUNTED_OBJECTS : join(dirs.git, "objects")}\n`,
  };
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), text);
  }
  // Hook installers expect their folder to exist. With the sandbox, `dotGit` is an empty mount point.
  await Promise.all([join(folder, "hooks"), dotGit].map((path) => mkdir(path, { recursive: true })));
  await rename(index, join(folder, "index"));
  const shallow = join(dirs.git, "shallow");
  if (existsSync(shallow)) await copyFile(shallow, join(folder, "shallow"));
}
