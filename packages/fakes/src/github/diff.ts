import type { FakeChangedFile, FakeThread } from "./state.ts";

const STATUSES: Partial<Record<string, string>> = { A: "added", D: "removed", R: "renamed", T: "changed" };

interface Hunk {
  text: string;
  LEFT: { start: number; length: number };
  RIGHT: { start: number; length: number };
}

/** Joins the output of `git diff --name-status -z` and of `git diff`, which list the files in the same order. */
export function parseDiff(names: string, diff: string): FakeChangedFile[] {
  const sections = diff.split(/^diff --git .*\n/m).slice(1);
  return [...names.matchAll(/(?:R\d+\0([^\0]+)|([A-Z]))\0([^\0]+)\0/g)].map(
    ([, previousFilename, letter = "R", filename = ""]) => {
      // Git shows a change of type, such as from a file to a link, as a removal and an addition.
      const section = sections.splice(0, letter === "T" ? 2 : 1).at(-1) ?? "";
      const patch = /^@@ [^]*/m.exec(section)?.[0].replace(/\n$/, "");
      const count = (sign: RegExp): number => patch?.match(sign)?.length ?? 0;
      const status = STATUSES[letter] ?? "modified";
      return { filename, previousFilename, status, patch, additions: count(/^\+/gm), deletions: count(/^-/gm) };
    },
  );
}

function hunksOf(patch = ""): Hunk[] {
  return patch.split(/\n(?=@@ )/).flatMap((text) => {
    const [, left, leftLength = 1, right, rightLength = 1] =
      /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/.exec(text) ?? [];
    if (!left) return [];
    const LEFT = { start: Number(left), length: Number(leftLength) };
    return { text, LEFT, RIGHT: { start: Number(right), length: Number(rightLength) } };
  });
}

/** The hunk that has all these lines, down to the last of them. Undefined if no single hunk has them. */
export function hunkAt(
  patch: string | undefined,
  { side, line, startLine = line }: Pick<FakeThread, "side" | "line" | "startLine">,
): string | undefined {
  const hunk = hunksOf(patch).find(({ [side]: { start, length } }) => startLine >= start && line < start + length);
  if (!hunk) return undefined;
  const [header, ...rows] = hunk.text.split("\n");
  const otherSide = side === "RIGHT" ? /^[-\\]/ : /^[+\\]/;
  let next = hunk[side].start;
  const last = rows.findIndex((row) => !otherSide.test(row) && next++ === line);
  return [header, ...rows.slice(0, last + 1)].join("\n");
}

/** Where a line is after a patch that has no context lines. Undefined if the patch changes it. */
export function lineAfter(patch: string | undefined, line: number): number | undefined {
  let moved = line;
  for (const { LEFT, RIGHT } of hunksOf(patch)) {
    if (line >= LEFT.start && line < LEFT.start + LEFT.length) return undefined;
    if (line > LEFT.start) moved += RIGHT.length - LEFT.length;
  }
  return moved;
}
