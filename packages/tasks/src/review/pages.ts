import { formatLine, type FileDiff } from "./diff.ts";

export const MAX_PAGES = 8;
/** In characters: about 15,000 tokens. */
const PAGE_SIZE = 48_000;
export const LINE_WIDTH = 1000;

export type DiffPage = FileDiff[];

/**
 * Splits the diff into pages that each fit in one prompt. A file longer than a page is split and placed last, so that
 * it cannot push smaller files past `MAX_PAGES`.
 */
export function paginate(files: FileDiff[]): DiffPage[] {
  const pages: DiffPage[] = [];
  let remaining = 0;
  const split = files.map(partsOf).sort((a, b) => a.length - b.length);
  for (const { part, size } of split.flat()) {
    if (size > remaining) {
      pages.push([]);
      remaining = PAGE_SIZE;
    }
    pages.at(-1)?.push(part);
    remaining -= size;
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
