import { codeBlock } from "@jumpseat/core";
import { newLinesOf, type DiffLine } from "./diff.ts";

const MAX_LINES = 10;
const MAX_CHARACTERS = 1500;

/** Replaces the lines `startLine` to `endLine`. Each line of the two texts ends in `\n`, so "" deletes the lines. */
export interface Suggestion {
  startLine: number;
  endLine: number;
  original: string;
  replacement: string;
}

/**
 * Finds the lines that a proposed fix replaces. The model quotes them instead of numbering them, because a range that
 * is off by one would corrupt the file at a click. Returns undefined unless the quote matches exactly one run of whole
 * lines that includes `line`, within one hunk, as GitHub requires.
 */
export function placeSuggestion(
  diff: DiffLine[],
  line: number,
  proposed: Pick<Suggestion, "original" | "replacement">,
): Suggestion | undefined {
  const [quoted, wanted] = [linesOf(proposed.original), linesOf(proposed.replacement)];
  const [original, replacement] = [textOf(quoted), textOf(wanted)];
  const isSmall =
    Math.max(quoted.length, wanted.length) <= MAX_LINES &&
    Math.max(original.length, replacement.length) <= MAX_CHARACTERS;
  if (!isSmall || original === replacement) return undefined;
  const starts = newLinesOf(diff).flatMap((hunk) =>
    hunk.filter(
      ({ number }, at) =>
        number <= line &&
        line < number + quoted.length &&
        quoted.every((text, offset) => hunk[at + offset]?.text === text),
    ),
  );
  const startLine = starts.length === 1 ? starts[0]?.number : undefined;
  return startLine === undefined
    ? undefined
    : { startLine, endLine: startLine + quoted.length - 1, original, replacement };
}

/** The block that GitHub offers to commit. An empty one deletes the lines, where a blank line would replace them. */
export function suggestionBlock({ replacement }: Suggestion): string {
  return replacement === "" ? "```suggestion\n```" : codeBlock(replacement, "suggestion");
}

export function suggestionDiff({ original, replacement }: Suggestion): string {
  const marked = (mark: string, text: string): string[] => linesOf(text).map((line) => mark + line);
  return codeBlock([...marked("-", original), ...marked("+", replacement)].join("\n"), "diff");
}

function linesOf(text: string): string[] {
  return text === "" ? [] : text.replace(/(?:\r\n?|\n)$/, "").split(/\r\n?|\n/);
}

function textOf(lines: string[]): string {
  return lines.map((line) => `${line}\n`).join("");
}
