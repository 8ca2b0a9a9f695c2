import { clip, count } from "@jumpseat/core";

/** A line that names an error, in the forms that the common test runners and compilers print. */
const ERROR_LINE =
  /\b[A-Z]\w{0,60}(?:Error|Exception)\b|^\W{0,20}(?:[Ee]rror(?:\[\w+\])?:|panic:|E {3})|: error\b|panicked at|Assertion .{0,200}failed/;
const MARKER = /^\[([\d,]+) lines? left out\]$/;
/** The parts of the limit that are filled by the error, and then by the start. The end gets the rest. */
const [ERROR_SHARE, START_SHARE] = [0.5, 0.8];

/** Shortens a test run's output to about `limit` characters of whole lines: the first error, the start and the end. */
export function excerptOutput(output: string, limit: number): string {
  if (output.length <= limit) return output;
  const lines = output.split("\n").map((line) => clip(line, Math.floor(limit / 3)));
  const kept = new Set<number>();
  let used = 0;
  const keep = (from: number, step: number, budget: number): void => {
    for (let at = from; at >= 0 && at < lines.length; at += step) {
      const size = kept.has(at) ? 0 : (lines[at]?.length ?? 0) + 1;
      if (used + size > budget) return;
      used += size;
      kept.add(at);
    }
  };
  const error = lines.findIndex((line) => ERROR_LINE.test(line) && !isTestTitle(line));
  keep(error, 1, limit * ERROR_SHARE);
  keep(0, 1, limit * START_SHARE);
  keep(lines.length - 1, -1, limit);
  return withMarkers(lines, kept);
}

/** A test's title may name an error that the test expects. */
const isTestTitle = (line: string): boolean => /^\s{0,40}(?:[✓✔✖×●]|(?:not )?ok \d|# Subtest|\d+\) )/.test(line);

/** Replaces each run of dropped lines with their number, which includes those of any earlier marker among them. */
function withMarkers(lines: string[], kept: Set<number>): string {
  const shown: string[] = [];
  let dropped = 0;
  for (const [at, line] of lines.entries()) {
    if (kept.has(at)) {
      shown.push(line);
      continue;
    }
    dropped += Number(MARKER.exec(line)?.[1]?.replaceAll(",", "") ?? 1);
    if (at + 1 < lines.length && !kept.has(at + 1)) continue;
    shown.push(`[${count(dropped, "line")} left out]`);
    dropped = 0;
  }
  return shown.join("\n");
}
