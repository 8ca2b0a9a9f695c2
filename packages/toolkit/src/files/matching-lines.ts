import { clip, count, type Files } from "@jumpseat/core";
import { filterByGlob } from "./file-lists.ts";

export const MAX_LINES = 100;
const MAX_FILES = 30;
/** So that one generated file cannot crowd out the others. It does not apply when only one file matches. */
const MAX_LINES_PER_FILE = 20;
const MAX_LINE_CHARACTERS = 300;

/** Formats the lines that match `pattern` as `path:number: text`, with a notice wherever some are omitted. */
export async function showMatches(files: Files, pattern: string, glob?: string): Promise<string> {
  const counts = await files.count(pattern);
  const matching = [...counts.keys()].sort();
  const paths = glob ? filterByGlob(matching, glob) : matching;
  const total = paths.reduce((sum, path) => sum + (counts.get(path) ?? 0), 0);
  const perFile = paths.length > 1 ? MAX_LINES_PER_FILE : MAX_LINES;

  const shown: string[] = [];
  const tooLarge: string[] = [];
  for (const path of paths.slice(0, MAX_FILES)) {
    if (shown.length === MAX_LINES) break;
    const lines = await files.matchingLines(pattern, path);
    if (!lines) tooLarge.push(`[${path} matches, but is too large to show its lines.]`);
    for (const { number, text } of lines?.slice(0, Math.min(perFile, MAX_LINES - shown.length)) ?? []) {
      shown.push(`${path}:${number}: ${clip(text.trim(), MAX_LINE_CHARACTERS)}`);
    }
  }
  const omitted = total - shown.length;
  return [
    `${count(total, "matching line")} in ${count(paths.length, "file")}.`,
    ...shown,
    ...tooLarge,
    ...(omitted > 0 ? [`[${count(omitted, "line")} not shown. Narrow the pattern or the files.]`] : []),
  ].join("\n");
}
