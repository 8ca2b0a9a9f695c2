import { clip, linkAbort, JumpseatError, SECOND, type Files } from "@jumpseat/core";
import { failedWith, git, GitFailure, type GitOptions } from "../git/git.ts";
import { readStart } from "./paths.ts";

const DEADLINE_MS = 20 * SECOND;
const PATHS_PER_CALL = 400;
const MAX_SHOWN_FILE_BYTES = 1024 * 1024;
const NO_MATCH = 1;

/** Counts the lines that match `pattern` in each file, without following symlinks. */
export function countLines(
  root: string,
  paths: string[],
  pattern: string,
  outer: AbortSignal,
): Promise<Map<string, number>> {
  return withDeadline(outer, async (signal) => {
    const counts = new Map<string, number>();
    for (let from = 0; from < paths.length; from += PATHS_PER_CALL) {
      const args = ["--count", ...patternArguments(pattern), ...paths.slice(from, from + PATHS_PER_CALL)];
      const output = await grep("--perl-regexp", args, { workTree: root, signal });
      for (const [, path = "", lines] of output.matchAll(/([^\0]+)\0(\d+)\n/g)) counts.set(path, Number(lines));
    }
    return counts;
  });
}

/** Implements `Files.matchingLines` for the file at `names` below `root`, without following symlinks. */
export async function matchingLines(
  root: string,
  names: string[],
  pattern: string,
  outer: AbortSignal,
): ReturnType<Files["matchingLines"]> {
  if ((await readStart(root, names, 1)).size > MAX_SHOWN_FILE_BYTES) return undefined;
  const args = ["--line-number", "-h", ...patternArguments(pattern), names.join("/")];
  const output = await withDeadline(outer, (signal) => grep("--perl-regexp", args, { workTree: root, signal }));
  return output.split("\n").flatMap((line) => {
    const gap = line.indexOf("\0");
    return gap < 0 ? [] : { number: Number(line.slice(0, gap)), text: line.slice(gap + 1) };
  });
}

function patternArguments(pattern: string): string[] {
  if (/[\0\n]/.test(pattern)) throw new JumpseatError("usage", "A pattern is matched within one line at a time.");
  return ["-e", pattern, "--"];
}

async function withDeadline<T>(outer: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const deadline = new AbortController();
  const tooSlow = new JumpseatError("timeout", "That search took too long. Use a simpler pattern.");
  const timer = setTimeout(() => deadline.abort(tooSlow), DEADLINE_MS);
  const unlinkAbort = linkAbort(deadline, outer);
  try {
    return await work(deadline.signal);
  } finally {
    clearTimeout(timer);
    unlinkAbort();
  }
}

/** Searches with `git grep`, because a child process can be killed if the pattern backtracks catastrophically. */
async function grep(dialect: string, args: string[], options: GitOptions): Promise<string> {
  try {
    return await git(["grep", "--no-index", "--null", "-I", dialect, ...args], options);
  } catch (cause) {
    if (failedWith(cause, /not compiled with USE_LIBPCRE/)) return grep("--extended-regexp", args, options);
    if (!(cause instanceof GitFailure)) throw cause;
    if (cause.exitCode === NO_MATCH) return "";
    const reason = clip(cause.stderr.replace(/^fatal: (?:-e option, )?/, ""), 300);
    throw new JumpseatError("usage", `That regular expression cannot be used: ${reason}`, { cause });
  }
}
