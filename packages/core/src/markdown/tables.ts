import { mapProse } from "./prose.ts";
import { isBlank, scanLines, type MarkdownLine } from "./scan-lines.ts";

const DELIMITER_CELL = /^:?-+:?$/;
const PARTIAL_DELIMITER_ROW = /^[\s|:-]*$/;
const HEADING = /^ {0,3}#{1,6} /;
/** Every row repeats its columns' names, so a header that is longer than this is shown once instead. */
const MAX_REPEATED_HEADER = 300;

/**
 * Rewrites each table as a list, for a platform that renders no tables. A row becomes one item that names its columns,
 * so it stays the same as more rows arrive, and can be read in a message that does not hold the header. With `growing`,
 * a last line that looks like the start of a table is taken for one.
 */
export function tablesToLists(text: string, growing = false): string {
  if (!text.includes("|")) return text;
  const lines = scanLines(text);
  let result = "";
  let copied = 0;
  for (const [index, line] of lines.entries()) {
    if (line.start < copied || !startsTable(line, lines[index + 1], growing && index + 2 >= lines.length)) continue;
    let end = index + 2;
    while (continuesTable(line, lines[end])) end++;
    const last = lines[end - 1] ?? lines.at(-1) ?? line;
    result += text.slice(copied, line.start) + formatTable(line, lines.slice(index + 2, end));
    copied = last.start + prefixOf(last).length + last.body.length;
  }
  return result + text.slice(copied);
}

function startsTable(header: MarkdownLine, next: MarkdownLine | undefined, mayBeIncomplete: boolean): boolean {
  if (header.role !== "prose" || !header.body.includes("|")) return false;
  if (mayBeIncomplete && /^\s*\|/.test(header.body) && PARTIAL_DELIMITER_ROW.test(next?.body ?? "")) return true;
  return continuesTable(header, next) && cellsOf(next.body).every((cell) => DELIMITER_CELL.test(cell));
}

function continuesTable(header: MarkdownLine, line: MarkdownLine | undefined): line is MarkdownLine {
  if (line?.role !== "prose" || !line.body.includes("|") || HEADING.test(line.body)) return false;
  return line.prefixes.length === header.prefixes.length && !line.prefixes.some(({ opens }) => opens);
}

function formatTable(header: MarkdownLine, rows: MarkdownLine[]): string {
  const names = cellsOf(header.body).map((name) => name.replace(/^\*\*(.+)\*\*$/, "$1"));
  const repeatsNames = names.join("").length <= MAX_REPEATED_HEADER;
  const items = rows.flatMap((row) => {
    const cells = cellsOf(row.body).flatMap((cell, column) => {
      const name = repeatsNames && names[column];
      return isBlank(cell) ? [] : name ? `**${name}:** ${cell}` : cell;
    });
    return cells.length > 0 ? `- ${cells.join(" · ")}` : [];
  });
  const title = names.flatMap((name) => (name ? `**${name}**` : [])).join(" · ");
  const indent = header.prefixes.map(({ container }) => container.indent).join("");
  return prefixOf(header) + (repeatsNames && items.length > 0 ? items : [title, ...items]).join(`\n${indent}`);
}

/** Splits a row at its pipes. Unlike GitHub, this keeps a pipe inside code, which models rarely escape. */
function cellsOf(row: string): string[] {
  const line = row.trim();
  const separators = mapProse(line, (prose) => prose.replace(/\\.|\|/g, (mark) => (mark === "|" ? "\n" : mark)));
  const cells = separators.replace(/^\n|\n$/g, "").split("\n");
  return cells.map((cell) => unescapeCode(mapProse(cell, (prose) => prose.replace(/<br ?\/?>/gi, " "))).trim());
}

/** In a table, and nowhere else, a backslash escapes a pipe inside code. */
function unescapeCode(cell: string): string {
  return cell.replace(/\\.|`[^`]+`/g, (span) => (span.startsWith("`") ? span.replaceAll("\\|", "|") : span));
}

function prefixOf({ prefixes }: MarkdownLine): string {
  return prefixes.map(({ text }) => text).join("");
}
