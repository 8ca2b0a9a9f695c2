import { clip, inlineCode, JumpseatError } from "@jumpseat/core";
import { runCommand } from "../sandbox/run-command.ts";

async function runFileCommand(argv: string[], signal = new AbortController().signal): Promise<void> {
  const { exitCode, output } = await runCommand({ argv, env: { PATH: process.env.PATH, LC_ALL: "C" } }, signal);
  if (exitCode === 0) return;
  const cause = new Error(`${argv.join(" ")}: ${output}`);
  const reason = inlineCode(clip(output.trim().split(": ").at(-1) ?? "", 100));
  throw new JumpseatError("unavailable", `Jumpseat's disk refused a worktree's files: ${reason}.`, { cause });
}

/** Copies recursively. Symlinks are copied as symlinks, and special files such as FIFOs are never opened. */
export function copyTree(from: string[], to: string, signal: AbortSignal): Promise<void> {
  return runFileCommand(
    ["cp", "-a", ...(process.platform === "linux" ? ["--reflink=auto"] : []), "--", ...from, to],
    signal,
  );
}

/**
 * Copies a tree as hard links, or normally where that fails. Safe only for files that are replaced instead of modified
 * in place, as git's are.
 */
export function linkTree(from: string, to: string, signal: AbortSignal): Promise<void> {
  return runFileCommand(["cp", "-al", "--", from, to], signal).catch(() => copyTree([`${from}/.`], to, signal));
}

/**
 * Removes a tree that repository code may have written. It runs `rm` and `chmod` in order to handle read-only folders
 * and paths longer than PATH_MAX.
 */
export async function removeTree(path: string): Promise<void> {
  const rm = (): Promise<void> => runFileCommand(["rm", "-rf", "--", path]);
  await rm().catch(() => runFileCommand(["chmod", "-R", "u+rwX", path]).then(rm, rm));
}
