import { JumpseatError, type Changes } from "@jumpseat/core";
import { fromRaw } from "../files/scan.ts";
import { git, type GitOptions } from "./git.ts";

const MAX_PATCH_BYTES = 20 * 1024 * 1024;
export const TOO_LARGE_HINT = "Remove what was generated, or have the repository's `.gitignore` leave it out.";

export const patchTooLarge = (): JumpseatError =>
  new JumpseatError("too_large", `The changes are over the limit of 20 MB for a patch. ${TOO_LARGE_HINT}`);

/** The files that differ between two commits or trees, and a base64-encoded binary patch of them in the same order. */
export async function diffTrees(from: string, to: string, options: GitOptions): Promise<Changes> {
  const tooLarge = patchTooLarge();
  const args = ["diff-tree", "-r", "-z", "--no-renames", "--raw", "--binary", "--full-index", from, to];
  const output = await git(args, { ...options, encoding: "latin1", tooLarge });
  const records = [...output.matchAll(/:[\d a-f]+([A-Z])\0([^\0]+)\0/gy)];
  const patch = Buffer.from(output.slice(records.reduce((sum, [record]) => sum + record.length, 1)), "latin1");
  if (patch.length > MAX_PATCH_BYTES) throw tooLarge;
  return {
    files: records.map(([, letter, path = ""]) => ({
      path: fromRaw(path),
      status: letter === "A" ? "added" : letter === "D" ? "deleted" : "modified",
    })),
    patch: patch.toString("base64"),
  };
}
