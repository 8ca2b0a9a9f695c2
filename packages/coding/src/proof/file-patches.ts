import type { Changes } from "@jumpseat/core";

/** One file's part of a patch. `diff` is Latin-1, which preserves every byte. */
export type FilePatch = Changes["files"][number] & { diff: string };

/** Splits a patch by file. Git writes the parts in the order of `files`. */
export function splitPatch({ files, patch }: Changes): FilePatch[] {
  // A file that becomes a symlink has two parts with the same first line.
  const diffs = new Map<string, string>();
  for (const part of atob(patch).split(/(?<=\n)(?=diff --git )/)) {
    const header = part.slice(0, part.indexOf("\n"));
    diffs.set(header, (diffs.get(header) ?? "") + part);
  }
  const ordered = [...diffs.values()];
  return files.map((file, at) => ({ ...file, diff: ordered[at] ?? "" }));
}

export function joinPatches(files: FilePatch[]): string {
  return btoa(files.map(({ diff }) => diff).join(""));
}

/** The text of the lines that a patch adds or removes. */
export function changedLines({ diff }: FilePatch, sign: "+" | "-"): string[] {
  const lines = Buffer.from(diff, "latin1").toString().split("\n");
  const firstHunk = lines.findIndex((line) => line.startsWith("@@"));
  return firstHunk < 0 ? [] : lines.slice(firstHunk).flatMap((line) => (line.startsWith(sign) ? line.slice(1) : []));
}

/** The patch of the same modified file that replaces all of `before` with `after`. Both are Latin-1. */
export function rewritePatch(file: FilePatch, before: string, after: string): FilePatch {
  const header = file.diff.slice(0, file.diff.indexOf("\n@@") + 1).replace(/^index .*\n/m, "");
  const [removed, added] = [hunkLines(before, "-"), hunkLines(after, "+")];
  const range = ({ length }: string[]): string => `${Math.min(1, length)},${length}`;
  return { ...file, diff: `${header}@@ -${range(removed)} +${range(added)} @@\n${removed.join("")}${added.join("")}` };
}

function hunkLines(text: string, sign: string): string[] {
  const lines = text ? text.split(/(?<=\n)/) : [];
  return lines.map((line) => sign + (line.endsWith("\n") ? line : `${line}\n\\ No newline at end of file\n`));
}
