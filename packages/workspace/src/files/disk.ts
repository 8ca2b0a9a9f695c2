import { clip, inlineCode, JumpseatError } from "@jumpseat/core";
import { runCommand } from "../sandbox/run-command.ts";

async function runFileCommand(argv: string[], signal = new AbortController().signal): Promise<string> {
  const { exitCode, output, stdout } = await runCommand({ argv, env: { PATH: process.env.PATH, LC_ALL: "C" } }, signal);
  if (exitCode === 0) return stdout;
  const cause = new Error(`${argv.join(" ")}: ${output}`);
  const reason = inlineCode(clip(output.trim().split(": ").at(-1) ?? "", 100));
  throw new JumpseatError("unavailable", `Jumpseat's disk refused a worktree's files: ${reason}.`, { cause });
}

/** Copies recursively. Symlinks are copied as symlinks, and special files such as FIFOs are never opened. */
export async function copyTree(from: string[], to: string, signal: AbortSignal): Promise<void> {
  await runFileCommand(
    ["cp", "-a", ...(process.platform === "linux" ? ["--reflink=auto"] : []), "--", ...from, to],
    signal,
  );
}

/**
 * Copies a tree as hard links, or normally where that fails. Safe only for files that are replaced instead of modified
 * in place, as git's are.
 */
export async function linkTree(from: string, to: string, signal: AbortSignal): Promise<void> {
  await runFileCommand(["cp", "-al", "--", from, to], signal).catch(() => copyTree([`${from}/.`], to, signal));
}

export async function diskUsage(path: string): Promise<number> {
  return Number.parseInt(await runFileCommand(["du", "-sk", "--", path]), 10) * 1024;
}

/** Waits until the file system that holds `path` has written its buffers. Linux only. */
export async function flushToDisk(path: string): Promise<void> {
  await runFileCommand(["sync", "--file-system", "--", path]);
}

/**
 * Removes a tree that repository code may have written. It runs `rm` and `chmod` in order to handle read-only folders
 * and paths longer than PATH_MAX.
 */
export async function removeTree(path: string): Promise<void> {
  const rm = (): Promise<string> => runFileCommand(["rm", "-rf", "--", path]);
  await rm().catch(() => runFileCommand(["chmod", "-R", "u+rwX", path]).then(rm, rm));
}
