import { writeFile } from "node:fs/promises";
import { clip, codeBlock, JumpseatError } from "@jumpseat/core";
import { git, GitFailure, type GitOptions } from "./git.ts";

/**
 * Applies a base64-encoded patch with `git apply`, entirely or not at all. `file` is a temporary path for the patch.
 */
export async function gitApply(patch: string, file: string, flags: string[], options: GitOptions): Promise<string> {
  await writeFile(file, patch, "base64");
  return git(["apply", "--whitespace=nowarn", ...flags, file], options).catch((cause: unknown) => {
    if (!(cause instanceof GitFailure)) throw cause;
    const why = "Another change, or `setup`, may have altered the same files.";
    const message = `A patch does not apply. ${why}\n${codeBlock(clip(cause.stderr, 1000))}`;
    throw new JumpseatError("conflict", message, { cause });
  });
}
