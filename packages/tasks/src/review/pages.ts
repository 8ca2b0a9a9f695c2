import { formatLine, type FileDiff } from "./diff.ts";

export const MAX_PAGES = 8;
export const SESSIONS_AT_ONCE = 4;
/** In characters: about 15,000 tokens. */
const PAGE_SIZE = 48_000;
/** A page's share of a small request. The rest is for the instructions, the description and the files that are read. */
const PAGE_SHARE = 0.45;
export const LINE_WIDTH = 1000;

export type DiffPage = FileDiff[];

export function pageSize(requestLimit: number): number {
  return Math.min(PAGE_SIZE, Math.floor(requestLimit * PAGE_SHARE));
}

/**
 * Splits the diff into pages that each fit in one prompt. A file longer than a page is split and placed last, so that
 * it cannot push smaller files past `MAX_PAGES`.
 */
export function paginate(files: FileDiff[], limit = PAGE_SIZE): DiffPage[] {
  const pages: DiffPage[] = [];
  let remaining = 0;
  const split = files.map((file) => partsOf(file, limit)).sort((a, b) => a.length - b.length);
  for (const { part, size } of split.flat()) {
    if (size > remaining) {
      pages.push([]);
      remaining = limit;
    }
    pages.at(-1)?.push(part);
    remaining -= size;
  }
  return pages;
}

function partsOf(file: FileDiff, limit: number): { part: FileDiff; size: number }[] {
  const parts: { part: FileDiff; size: number }[] = [];
  for (const line of file.lines) {
    const size = formatLine(line, LINE_WIDTH).length + 1;
    let last = parts.at(-1);
    if (!last || last.size + size > limit) {
      last = { part: { ...file, lines: [] }, size: file.path.length + file.status.length };
      parts.push(last);
    }
    last.part.lines.push(line);
    last.size += size;
  }
  return parts;
}
