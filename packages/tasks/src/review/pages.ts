import { formatLine, type FileDiff } from "./diff.ts";

export const MAX_PAGES = 8;
/** In characters: about 15,000 tokens. */
const PAGE_SIZE = 48_000;
export const LINE_WIDTH = 1000;

export type DiffPage = FileDiff[];

/** Fills pages in order. A file that is longer than a page is split, and goes last so that it crowds out no other. */
export function paginate(files: FileDiff[]): DiffPage[] {
  const pages: DiffPage[] = [];
  let room = 0;
  const split = files.map(partsOf).sort((a, b) => a.length - b.length);
  for (const { part, size } of split.flat()) {
    if (size > room) {
      pages.push([]);
      room = PAGE_SIZE;
    }
    pages.at(-1)?.push(part);
    room -= size;
  }
  return pages;
}

function partsOf(file: FileDiff): { part: FileDiff; size: number }[] {
  const parts: { part: FileDiff; size: number }[] = [];
  for (const line of file.lines) {
    const size = formatLine(line, LINE_WIDTH).length + 1;
    let last = parts.at(-1);
    if (!last || last.size + size > PAGE_SIZE) {
      last = { part: { ...file, lines: [] }, size: file.path.length + file.status.length };
      parts.push(last);
    }
    last.part.lines.push(line);
    last.size += size;
  }
  return parts;
}
