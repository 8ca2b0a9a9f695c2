import { clip } from "@jumpseat/core";

export interface DiffLine {
  /** `@` begins a hunk. */
  mark: "+" | "-" | " " | "@";
  /** In the new version of the file, so a removed line has none. */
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
  return patch.split(/\r?\n/).flatMap((row): DiffLine[] => {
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

/** Each line carries its number, because a model that counts from a hunk's header counts wrongly. */
export function formatLine({ mark, number, text }: DiffLine, width: number): string {
  return mark === "@" ? clip(text, width) : `${mark}${String(number ?? "").padStart(5)}  ${clip(text, width)}`;
}

/** The line with this number and its neighbours in the same hunk. Undefined if the diff does not have it. */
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
