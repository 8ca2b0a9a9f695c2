import { clip } from "@jumpseat/core";
import { newLinesOf, type DiffLine, type FileDiff } from "./diff.ts";

const NEIGHBOURS = 2;
const WIDTH = 200;
/** A shorter line, such as `}` or `return;`, is too common to be recognized without its neighbours. */
const DISTINCTIVE_LENGTH = 12;

/** A line's text and that of its neighbours, by which it can be found after its number or its file's name changes. */
export interface Anchor {
  text: string;
  before: string[];
  after: string[];
}

export const anchorText = (line: string): string => clip(line.trim(), WIDTH);

export function anchorAt(diff: DiffLine[], line: number): Anchor {
  const hunk = newLinesOf(diff).find((lines) => lines.some(({ number }) => number === line)) ?? [];
  return anchorIn(hunk, line - (hunk[0]?.number ?? line));
}

function anchorIn(hunk: { text: string }[], at: number): Anchor {
  const texts = (from: number, to: number): string[] =>
    hunk.slice(Math.max(0, from), to).map(({ text }) => anchorText(text));
  return {
    text: anchorText(hunk[at]?.text ?? ""),
    before: texts(at - NEIGHBOURS, at).reverse(),
    after: texts(at + 1, at + 1 + NEIGHBOURS),
  };
}

/**
 * Finds an anchored line in a newer diff. Other files are searched only if `path` has left the diff, as after a rename.
 * Returns undefined if the line is gone, or if several fit equally well.
 */
export function findAnchor(
  files: FileDiff[],
  path: string,
  anchor: Anchor,
): { path: string; line: number } | undefined {
  const own = files.filter((file) => file.path === path);
  const needed = (anchor.text.length < DISTINCTIVE_LENGTH ? 1 : 0) + (own.length === 0 ? 1 : 0);
  const least = Math.min(needed, anchor.before.length + anchor.after.length);
  const [best, next] = (own.length > 0 ? own : files)
    .flatMap((file) =>
      newLinesOf(file.lines).flatMap((hunk) =>
        hunk.flatMap(({ number, text }, at) =>
          anchorText(text) === anchor.text
            ? { path: file.path, line: number, score: sharedNeighbours(anchor, anchorIn(hunk, at)) }
            : [],
        ),
      ),
    )
    .sort((a, b) => b.score - a.score);
  return best && best.score >= least && best.score !== next?.score ? { path: best.path, line: best.line } : undefined;
}

function sharedNeighbours(a: Anchor, b: Anchor): number {
  return (
    a.before.filter((text, at) => text === b.before[at]).length +
    a.after.filter((text, at) => text === b.after[at]).length
  );
}
