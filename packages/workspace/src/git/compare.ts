import { join } from "node:path";
import type { CompareRequest, Comparison } from "@jumpseat/core";
import { gitApply } from "./apply-patch.ts";
import { diffTrees } from "./diff-trees.ts";
import { git, type GitOptions } from "./git.ts";
import { fetchBranch, type GitRemote } from "./remote.ts";

/** Works out a pull request's whole diff, in a bare repository that contains the request's `origin`. */
export async function compare(
  remote: GitRemote,
  { origin, target, patches }: CompareRequest,
  folder: string,
  options: GitOptions,
): Promise<Comparison> {
  const mergeBase = async (): Promise<string> =>
    (await git(["merge-base", origin.commit, await fetchBranch(remote, target, options)], options)).trim();
  const commit = origin.branch === target ? origin.commit : await mergeBase();
  await git(["read-tree", origin.commit], options);
  for (const patch of patches) await gitApply(patch, join(folder, "patch"), ["--cached"], options);
  const tree = (await git(["write-tree"], options)).trim();
  return { base: { repo: origin.repo, branch: target, commit }, changes: await diffTrees(commit, tree, options) };
}
