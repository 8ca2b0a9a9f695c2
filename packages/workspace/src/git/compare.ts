import { join } from "node:path";
import type { BaseCommit, CompareRequest, Comparison } from "@jumpseat/core";
import { gitApply } from "./apply-patch.ts";
import { diffTrees } from "./diff-trees.ts";
import { git, type GitOptions } from "./git.ts";
import { fetchBranch, type GitRemote } from "./remote.ts";

/** Works out a pull request's whole diff, in a bare repository that contains the request's `origin`. */
export async function compare(
  upstream: GitRemote,
  { origin, target, patches }: CompareRequest,
  folder: string,
  options: GitOptions,
): Promise<Comparison> {
  const mergeBaseWith = async (branch: string): Promise<BaseCommit> => {
    const commit = await git(["merge-base", origin.commit, await fetchBranch(upstream, branch, options)], options);
    return { repo: origin.repo, branch, commit: commit.trim() };
  };
  // A fork's branch is not the target, even if it has the same name.
  const isOnTarget = target === undefined || (origin.branch === target && origin.fork === undefined);
  const base = isOnTarget ? origin : await mergeBaseWith(target);
  await git(["read-tree", origin.commit], options);
  for (const patch of patches) await gitApply(patch, join(folder, "patch"), ["--cached"], options);
  const tree = (await git(["write-tree"], options)).trim();
  return { base, changes: await diffTrees(base.commit, tree, options) };
}
