/**
 * Merges in a temporary checkout, because `git merge-tree --write-tree` needs git 2.38. No repository code runs: there
 * are no hooks, and no filter or merge driver is configured that a `.gitattributes` could name.
 */

import { appendFile, lstat, readFile } from "node:fs/promises";
import { join } from "node:path";
import { clip, hasCode, inlineCode, JumpseatError } from "@jumpseat/core";
import type { BaseCommit, Merge, MergeConflict } from "@jumpseat/core";
import { fromRaw, onDisk } from "../files/scan.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import { checkOutCommit } from "./checkout.ts";
import { diffTrees } from "./diff-trees.ts";
import { failedWith, git, GitFailure, type GitOptions } from "./git.ts";
import { fetchBranch, isAncestor, type GitRemote } from "./remote.ts";

const CONFIG = {
  // Git wants an identity even though nothing is committed.
  "user.name": "Jumpseat",
  "user.email": "jumpseat@localhost",
  "merge.conflictStyle": "diff3",
  "merge.directoryRenames": "true",
};
const SUBMODULE_MODE = "160000";

/** The modes of an unmerged path's versions: 1 is the common ancestor's, 2 the head's and 3 the base's. */
type Stages = Partial<Record<string, string>>;

/** Merges `target` into `origin`, which `dirs.git` must contain. Returns undefined if there is nothing to merge. */
export async function merge(
  upstream: GitRemote,
  origin: BaseCommit,
  target: string,
  dirs: WorktreeDirs,
  signal: AbortSignal,
): Promise<Merge | undefined> {
  const bare = { gitDir: dirs.git, signal };
  const base = { repo: origin.repo, branch: target, commit: await fetchBranch(upstream, target, bare) };
  if (await isAncestor(base.commit, origin.commit, bare)) return undefined;

  const options = { ...bare, workTree: dirs.files, config: CONFIG };
  await appendFile(join(dirs.git, "info", "attributes"), "* conflict-marker-size=7\n");
  await checkOutCommit(origin.commit, dirs.git, dirs.files, signal);
  const conflicts: MergeConflict[] = [];
  for (const [path, stages] of await startMerge(base, options))
    conflicts.push({ path: fromRaw(path), kind: await kindOf(dirs.files, path, stages, base.commit) });
  await git(["add", "--all", "--force"], options);
  const tree = (await git(["write-tree"], options)).trim();
  const { patch } = await diffTrees(origin.commit, tree, bare).catch((cause: unknown) => {
    if (!hasCode(cause, "too_large")) throw cause;
    throw new JumpseatError("too_large", "It would change more than the limit of 20 MB for a patch.", { cause });
  });
  return { base, patch, conflicts };
}

/** Runs the merge without committing it, and returns the unmerged files by raw path. */
async function startMerge({ branch, commit }: BaseCommit, options: GitOptions): Promise<Map<string, Stages>> {
  const failure = await git(["merge", "--quiet", "--no-commit", "--no-ff", commit], options).then(
    () => undefined,
    (error: unknown) => {
      if (failedWith(error, /unrelated histories/))
        throw new JumpseatError("conflict", `The branch has no commit in common with ${inlineCode(clip(branch, 80))}.`);
      if (error instanceof GitFailure && error.exitCode === 1) return error;
      throw error;
    },
  );
  const listing = await git(["ls-files", "--unmerged", "-z"], { ...options, encoding: "latin1" });
  const unmerged = new Map<string, Stages>();
  for (const [, mode, stage = "", path = ""] of listing.matchAll(/(\d+) \w+ (\d)\t([^\0]+)\0/gy))
    unmerged.set(path, { ...unmerged.get(path), [stage]: mode });
  if (failure && unmerged.size === 0)
    throw new JumpseatError("conflict", "Git found a conflict that is in no single file.", { cause: failure });
  return unmerged;
}

async function kindOf(root: string, path: string, stages: Stages, base: string): Promise<MergeConflict["kind"]> {
  const { 1: inAncestor, 2: inHead, 3: inBase } = stages;
  if (Object.values(stages).includes(SUBMODULE_MODE)) return "submodule";
  // A file that is in the way of a folder gets its side's name as a suffix. Before git 2.34 it is listed without that.
  const found = await lstat(onDisk(root, path)).catch(() => undefined);
  if (!found || found.isDirectory() || path.endsWith("~HEAD") || path.endsWith(`~${base}`)) return "moved";
  if (inHead && inBase)
    return found.isFile() && (await readFile(onDisk(root, path))).includes(`>>>>>>> ${base}`) ? "text" : "binary";
  if (!inAncestor) return "moved";
  return inHead ? "deleted_in_base" : "deleted_in_head";
}
