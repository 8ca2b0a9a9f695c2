import { wholeGraphemes } from "./graphemes.ts";
import { isBlank, continuationPrefix, scanLines, type MarkdownLine } from "./scan-lines.ts";
import { PartBuilder } from "./part-builder.ts";

/** A zero-width space, put before a piece of a cut line that would read as a fence or a new block. */
const ZERO_WIDTH_SPACE = "\u200b";
const FENCE_LIKE = /^\s*(?:```|~~~)/;
const BLOCK_LIKE = /^(?:>|(?:[-+*]|\d{1,9}[.)])(?:\s|$))/;

/**
 * Cuts Markdown into parts of at most `limit` UTF-16 units, each with its code fences closed. Only white space at a
 * cut is dropped. A cut depends on nothing past the line that overflows, so the parts of a growing text settle.
 */
export function splitMarkdown(text: string, limit: number): string[] {
  if (!(limit >= 1)) throw new RangeError(`A part must hold at least one character, not ${limit}.`);
  const pending = scanLines(text)
    .map((line) => (maxMarkupWidth(line) < limit ? line : asPlainText(line)))
    .reverse();
  const parts: string[] = [];
  for (let first = pending.at(-1); first; first = pending.at(-1)) {
    if (first.role === "closer" || (first.role === "prose" && isBlank(sourceOf(first)))) pending.pop();
    else parts.push(fill(new PartBuilder(first, limit), pending, limit));
  }
  return parts.filter((part) => !isBlank(part));
}

/** Moves lines from the end of `pending` into the part, and puts back what belongs in the next one. */
function fill(part: PartBuilder, pending: MarkdownLine[], limit: number): string {
  for (let line = pending.pop(); line; line = pending.pop()) {
    const room = part.spaceFor(line);
    if (line.body.length <= room) {
      part.add(line);
      continue;
    }
    // The part's own closer, for which there is always room, stands in for a longer one.
    if (line.role === "closer") break;
    const keep = rowsToKeep(part, line, limit);
    if (keep > 0) {
      pending.push(
        line,
        ...part.rows
          .splice(keep)
          .map((row) => row.line)
          .reverse(),
      );
      break;
    }
    const head = headOf(line.body, room - (looksLikeFence(line) ? ZERO_WIDTH_SPACE.length : 0));
    if (head === "" && part.rows.length === 0) return cutWithoutMarkup(line, pending, limit);
    if (head !== "") part.add(line, looksLikeFence(line) ? ZERO_WIDTH_SPACE + head : head);
    pending.push(head === "" ? line : remainderOf(line, head.length));
    break;
  }
  return part.toString();
}

/** Where to end a part that `next` overflows: after this many rows, or with 0, inside `next`. */
function rowsToKeep(part: PartBuilder, next: MarkdownLine, limit: number): number {
  const { rows } = part;
  const isGap = (line: MarkdownLine): boolean =>
    line.role === "closer" || (line.role === "prose" && isBlank(line.body));
  if (isGap(next)) return rows.length;
  const gap = rows.findLastIndex(({ line, size }) => size >= limit / 2 && isGap(line));
  if (gap >= 0) return gap + 1;
  const hasWords = next.role === "prose" && next.body.slice(0, Math.max(0, part.spaceFor(next))).includes(" ");
  if (hasWords && part.size < limit / 2) return 0;
  // An opener stays with its code.
  return rows.at(-1)?.line.role === "opener" ? rows.length - 1 : rows.length;
}

/** The start of `body` that fits: whole words if it has any, else whole graphemes. */
function headOf(body: string, room: number): string {
  if (room <= 0) return "";
  const space = body.lastIndexOf(" ", room);
  const words = space > 0 ? wholeGraphemes(body, Math.min(space + 1, room)) : "";
  return isBlank(words) ? wholeGraphemes(body, room) : words;
}

function looksLikeFence({ role, body }: MarkdownLine): boolean {
  return role !== "opener" && FENCE_LIKE.test(body.slice(0, 8));
}

function remainderOf(line: MarkdownLine, taken: number): MarkdownLine {
  const prose = line.role === "prose";
  const rest = line.body.slice(taken);
  const body = prose ? rest.replace(/^[ \t]+(?![\p{M}\u200d])/u, "") : rest;
  // A guard that is cut off alone would be put back for ever.
  const misleads =
    taken > ZERO_WIDTH_SPACE.length && (FENCE_LIKE.test(body.slice(0, 8)) || (prose && BLOCK_LIKE.test(body)));
  const prefixes = line.prefixes.map(({ container }) => continuationPrefix(container));
  return { ...line, prefixes, body: misleads ? ZERO_WIDTH_SPACE + body : body, role: prose ? "prose" : "code" };
}

/** For a grapheme too long for its frame: it goes without one, and is cut only if it alone is over the limit. */
function cutWithoutMarkup(line: MarkdownLine, pending: MarkdownLine[], limit: number): string {
  if (line.prefixes.some(({ opens }) => opens)) {
    pending.push(remainderOf(line, 0));
    return sourceOf({ ...line, body: "" });
  }
  const splitsPair = limit > 1 && (line.body.codePointAt(limit - 1) ?? 0) > 0xffff;
  const head = wholeGraphemes(line.body, limit) || line.body.slice(0, splitsPair ? limit - 1 : limit);
  if (head.length < line.body.length) pending.push(remainderOf(line, head.length));
  return head;
}

/** The most that margins and fences can take from a part that holds this line. */
function maxMarkupWidth({ prefixes, fence }: MarkdownLine): number {
  const margin = prefixes.reduce((sum, { container, text }) => sum + Math.max(container.indent.length, text.length), 0);
  return fence ? 3 * margin + 2 * (fence.indent.length + fence.marker.length + 1) + fence.language.length : margin;
}

function asPlainText(line: MarkdownLine): MarkdownLine {
  return { start: line.start, prefixes: [], body: sourceOf(line), role: "prose" };
}

function sourceOf({ prefixes, body }: MarkdownLine): string {
  return prefixes.reduce((all, { text }) => all + text, "") + body;
}
