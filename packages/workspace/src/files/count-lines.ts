import { clip, linkAbort, JumpseatError, SECOND } from "@jumpseat/core";
import { failedWith, git, GitFailure, type GitOptions } from "../git/git.ts";

const DEADLINE_MS = 20 * SECOND;
const PATHS_PER_CALL = 400;
const NO_MATCH = 1;

/**
 * Counts the lines that match `pattern` in each file, without following symlinks. It uses `git grep` because a child
 * process can be killed if the pattern backtracks catastrophically.
 */
export async function countLines(
  root: string,
  paths: string[],
  pattern: string,
  outer: AbortSignal,
): Promise<Map<string, number>> {
  if (/[\0\n]/.test(pattern)) throw new JumpseatError("usage", "A pattern is matched within one line at a time.");
  const deadline = new AbortController();
  const tooSlow = new JumpseatError("timeout", "That search took too long. Use a simpler pattern.");
  const timer = setTimeout(() => deadline.abort(tooSlow), DEADLINE_MS);
  const unlinkAbort = linkAbort(deadline, outer);
  try {
    const counts = new Map<string, number>();
    for (let from = 0; from < paths.length; from += PATHS_PER_CALL) {
      const args = ["-e", pattern, "--", ...paths.slice(from, from + PATHS_PER_CALL)];
      const output = await grep("--perl-regexp", args, { workTree: root, signal: deadline.signal });
      for (const [, path = "", lines] of output.matchAll(/([^\0]+)\0(\d+)\n/g)) counts.set(path, Number(lines));
    }
    return counts;
  } finally {
    clearTimeout(timer);
    unlinkAbort();
  }
}

async function grep(dialect: string, args: string[], options: GitOptions): Promise<string> {
  try {
    return await git(["grep", "--no-index", "--count", "--null", "-I", dialect, ...args], options);
  } catch (cause) {
    if (failedWith(cause, /not compiled with USE_LIBPCRE/)) return grep("--extended-regexp", args, options);
    if (!(cause instanceof GitFailure)) throw cause;
    if (cause.exitCode === NO_MATCH) return "";
    const reason = clip(cause.stderr.replace(/^fatal: (?:-e option, )?/, ""), 300);
    throw new JumpseatError("usage", `That regular expression cannot be used: ${reason}`, { cause });
  }
}
