import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Files } from "@jumpseat/core";
import { countLines, matchingLines } from "../files/grep.ts";
import { git } from "./git.ts";
import type { FetchedBranch } from "./mirrors.ts";
import { resolveWithoutLinks, splitSafePath, readStart } from "../files/paths.ts";

/** Overrides the repository's `.gitattributes`, so that checked-out files have exactly the committed bytes. */
export const AS_COMMITTED = "* -text -filter -ident -working-tree-encoding\n";

interface CommitTree {
  paths: string[];
  bytes: number;
}

/** Lists a commit's files and symlinks, with their total size. Submodules are left out. */
export async function listTree({ commit, ...options }: FetchedBranch): Promise<CommitTree> {
  const listing = await git(["ls-tree", "-r", "-z", "--long", commit], options);
  const tree: CommitTree = { paths: [], bytes: 0 };
  for (const [, size, path = ""] of listing.matchAll(/(?<=^|\0)\d+ blob \w+ +(\d+)\t([^\0]+)/g)) {
    tree.paths.push(path);
    tree.bytes += Number(size);
  }
  tree.paths.sort();
  return tree;
}

/**
 * Makes a bare clone of a mirror. A local clone hard-links or copies the objects, so it keeps working after the mirror
 * is unlocked or evicted.
 */
export async function cloneFromMirror({ gitDir: mirror, signal }: FetchedBranch, gitDir: string): Promise<void> {
  await git(["clone", "--quiet", "--bare", "--", mirror, gitDir], { gitDir, signal });
  await mkdir(join(gitDir, "info"), { recursive: true });
  await writeFile(join(gitDir, "info", "attributes"), AS_COMMITTED);
}

export async function checkOutCommit(
  commit: string,
  gitDir: string,
  workTree: string,
  signal: AbortSignal,
): Promise<void> {
  await mkdir(workTree);
  await git(["checkout", "--quiet", "--force", "--detach", commit], { gitDir, workTree, signal });
}

/** Read-only access to a checkout, whose file list is `paths`. */
export function checkoutFiles(root: string, paths: string[], signal: AbortSignal): Files {
  return {
    async list(directory = "") {
      const names = splitSafePath(directory);
      await resolveWithoutLinks(root, names, "folder");
      const prefix = names.map((name) => `${name}/`).join("");
      return paths.filter((path) => path.startsWith(prefix));
    },
    read: async (path, limit) => readStart(root, splitSafePath(path), limit),
    count: (pattern) => countLines(root, ["."], pattern, signal),
    matchingLines: async (pattern, path) => matchingLines(root, splitSafePath(path), pattern, signal),
  };
}
