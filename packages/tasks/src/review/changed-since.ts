/**
 * Decides what a later review must read. It compares the pull request's two diffs and not its two commits, so a rebase,
 * a force-push or a merge of the base adds nothing but the hunks that they changed, and needs no old commit to exist.
 */
import { sha256 } from "@jumpseat/core";
import { hunksOf, type DiffLine, type FileDiff } from "./diff.ts";

/** The digests of the hunks of a file that a review has read. */
export interface ReadFile {
  path: string;
  hunks: string[];
}

export function digestFile({ path, lines }: FileDiff): ReadFile {
  return { path, hunks: hunksOf(lines).map(digestHunk) };
}

/** Leaves out the header and the line numbers, which change whenever something is inserted above. */
function digestHunk(hunk: DiffLine[]): string {
  return sha256(hunk.map(({ mark, text }) => (mark === "@" ? "" : mark + text)).join("\n")).slice(0, 16);
}

/** Returns the hunks of `files` that are not among those read. */
export function changedSince(read: ReadFile[], files: FileDiff[]): FileDiff[] {
  const current = files.map(digestFile);
  const paths = new Set(current.map(({ path }) => path));
  const digests = new Set(current.flatMap(({ hunks }) => hunks));
  // A change that was taken back leaves no hunk to read, yet the rest may have depended on it.
  if (read.some(({ path, hunks }) => !paths.has(path) && !hunks.some((hunk) => digests.has(hunk)))) return files;

  const readHunks = new Map(read.map(({ path, hunks }) => [path, hunks]));
  return files.flatMap((file) => {
    const unmatched = [...(readHunks.get(file.path) ?? [])];
    const changed = hunksOf(file.lines).filter((hunk) => {
      const at = unmatched.indexOf(digestHunk(hunk));
      if (at >= 0) unmatched.splice(at, 1);
      return at < 0;
    });
    if (unmatched.length > changed.length) return file;
    return changed.length > 0 ? { ...file, lines: changed.flat() } : [];
  });
}
