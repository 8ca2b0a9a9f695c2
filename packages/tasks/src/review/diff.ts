import { clip } from "@jumpseat/core";

export interface DiffLine {
  /** `@` marks a hunk header. */
  mark: "+" | "-" | " " | "@";
  /** The line number in the new version of the file. Absent for a removed line. */
  number?: number;
  text: string;
}

/** A file's diff, or the part of it that is on one page. */
export interface FileDiff {
  path: string;
  status: string;
  lines: DiffLine[];
}

const HUNK = /^@@ -\S+ \+(\d+)\S* @@/;

export function parseDiff(patch: string): DiffLine[] {
  let next = 0;
  return patch.split(/\r?\n|\r$/).flatMap((row): DiffLine[] => {
    const start = HUNK.exec(row)?.[1];
    if (start) {
      next = Number(start);
      return [{ mark: "@", text: row }];
    }
    const [mark, text] = [row.charAt(0), row.slice(1)];
    if (mark === "-") return [{ mark, text }];
    return mark === "+" || mark === " " ? [{ mark, number: next++, text }] : [];
  });
}

/** Splits a file's diff at its hunk headers. */
export function hunksOf(lines: DiffLine[]): DiffLine[][] {
  const hunks: DiffLine[][] = [];
  for (const line of lines) {
    if (line.mark === "@" || hunks.length === 0) hunks.push([]);
    hunks.at(-1)?.push(line);
  }
  return hunks;
}

/** The lines of the new version of the file, hunk by hunk. */
export function newLinesOf(lines: DiffLine[]): { number: number; text: string }[][] {
  return hunksOf(lines).map((hunk) => hunk.flatMap(({ number, text }) => (number ? { number, text } : [])));
}

/** Formats a diff line with its line number, because models miscount when they start from the hunk header. */
export function formatLine({ mark, number, text }: DiffLine, width: number): string {
  return mark === "@" ? clip(text, width) : `${mark}${String(number ?? "").padStart(5)}  ${clip(text, width)}`;
}

/**
 * Returns line `number` with up to `contextLines` of its hunk on each side, or undefined if the line is not in the
 * diff.
 */
export function linesAround(lines: DiffLine[], number: number, contextLines: number): DiffLine[] | undefined {
  const at = lines.findIndex((line) => line.number === number);
  if (at < 0) return undefined;
  const before = lines.slice(Math.max(0, at - contextLines), at);
  const after = lines.slice(at, at + contextLines + 1);
  const end = after.findIndex(({ mark }) => mark === "@");
  return [
    ...before.slice(before.findLastIndex(({ mark }) => mark === "@") + 1),
    ...(end < 0 ? after : after.slice(0, end)),
  ];
}
