import { stripVTControlCharacters } from "node:util";
import { clip, count } from "@jumpseat/core";

const MAX_CHARACTERS = 6000;
const MAX_LINE_CHARACTERS = 400;
const LAST_LINES = 15;
const LINES_AFTER_MATCH = 6;

const TIMESTAMP = /^\uFEFF?\d{4}-\d\d-\d\dT[\d:.]+Z ?/;
/** How compilers and test runners commonly begin to report a failure. */
const FAILURE = /\bFAIL(?:ED|URE)?\b|(?:Error|Exception)\b|\berror[:[ ]|\bERROR\b|\bpanic|Traceback|^not ok|[✗✕×✖●]/;
const SUCCESS = /^\s*(?:[✓✔√]|ok |PASS)/;

/**
 * Picks the lines of an Actions job's log that show why it failed. The end of a log is cleanup, so this takes the
 * step that failed. Of a long step it keeps the command, the last lines and the first reports of a failure.
 */
export function failureInLog(log: string): string {
  const lines = failedStep(
    log.split(/\r?\n/).map((line) => stripVTControlCharacters(clip(line.replace(TIMESTAMP, ""), MAX_LINE_CHARACTERS))),
  );
  const backwards = [...lines.keys()].reverse();
  const reports = lines.flatMap((line, at) =>
    FAILURE.test(line) && !SUCCESS.test(line)
      ? Array.from({ length: LINES_AFTER_MATCH + 2 }, (_, n) => at - 1 + n)
      : [],
  );
  const kept = new Set<number>();
  let room = MAX_CHARACTERS;
  for (const at of [0, ...backwards.slice(0, LAST_LINES), ...reports, ...backwards]) {
    const line = lines[at];
    if (line === undefined || kept.has(at)) continue;
    if ((room -= line.length + 1) < 0) break;
    kept.add(at);
  }
  return [...kept]
    .sort((a, b) => a - b)
    .flatMap((at, index, all) => {
      const skipped = at - (all[index - 1] ?? -1) - 1;
      return skipped > 0 ? [`[${count(skipped, "line")} left out]`, lines[at]] : lines[at];
    })
    .join("\n");
}

/**
 * The lines from the start of the first step with an error to the job's last error. A step that is allowed to fail
 * logs an error too, so the first error need not be the one that failed the job.
 */
function failedStep(lines: string[]): string[] {
  const isError = (line: string): boolean => line.startsWith("##[error]");
  const firstError = lines.findIndex(isError);
  if (firstError < 0) return lines;
  const start = lines.findLastIndex((line, at) => at < firstError && line.startsWith("##[group]Run "));
  return lines.slice(Math.max(start, 0), lines.findLastIndex(isError) + 1);
}
