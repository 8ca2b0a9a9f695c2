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
  /** The diff has a removed line between two of these lines. GitHub cannot apply such a suggestion. */
  spansRemovedLine?: true;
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
  if (startLine === undefined) return undefined;
  const endLine = startLine + quoted.length - 1;
  const rowOf = (wantedLine: number): number => diff.findIndex(({ number }) => number === wantedLine);
  const spansRemovedLine = diff.slice(rowOf(startLine), rowOf(endLine)).some(({ mark }) => mark === "-");
  return { startLine, endLine, original, replacement, ...(spansRemovedLine && { spansRemovedLine }) };
}

/**
 * The block that GitHub offers to commit, or a plain one where it could not. An empty suggestion deletes the lines,
 * where a blank line would replace them.
 */
export function suggestionBlock(suggestion: Suggestion): string {
  const { replacement, spansRemovedLine } = suggestion;
  if (spansRemovedLine) return `Suggested fix:\n${suggestionDiff(suggestion)}`;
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
