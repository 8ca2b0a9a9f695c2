import { wholeGraphemes } from "./graphemes.ts";
import { isBlank, continuationPrefix, scanLines, type MarkdownLine } from "./scan-lines.ts";
import { PartBuilder } from "./part-builder.ts";

/** Put before a piece of a cut line that would otherwise be parsed as a code fence or the start of a new block. */
const ZERO_WIDTH_SPACE = "\u200b";
const FENCE_LIKE = /^\s*(?:```|~~~)/;
const BLOCK_LIKE = /^(?:>|(?:[-+*]|\d{1,9}[.)])(?:\s|$))/;
/** Matches an escape as well, so that an escaped bracket starts no label. */
const LINK_LABEL = /\\.|\[((?:\\.|[^\\[\]])+)\]\(/g;
const MAX_LABEL = 500;

/**
 * Splits Markdown into parts of at most `limit` UTF-16 units, each with its code fences closed. Only white space at a
 * cut is dropped. A cut never depends on text after the line that overflows, so earlier parts stay the same while a
 * streamed answer grows.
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

/** Fills one part and returns its text. `pending` is a stack; lines that belong in the next part are pushed back. */
function fill(part: PartBuilder, pending: MarkdownLine[], limit: number): string {
  for (let line = pending.pop(); line; line = pending.pop()) {
    const available = part.spaceFor(line);
    if (line.body.length <= available) {
      part.add(line);
      continue;
    }
    // A closing fence that does not fit is dropped. The part adds its own, for which space is always reserved.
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
    const head = headOf(line.body, available - (looksLikeFence(line) ? ZERO_WIDTH_SPACE.length : 0));
    if (head === "" && part.rows.length === 0) return cutWithoutMarkup(line, pending, limit);
    if (head !== "") part.add(line, looksLikeFence(line) ? ZERO_WIDTH_SPACE + head : head);
    pending.push(head === "" ? line : remainderOf(line, head.length));
    break;
  }
  return part.toString();
}

/**
 * Chooses where to end a part when `next` does not fit, preferring a paragraph break in the part's second half. Returns
 * the number of rows to keep, or 0 to cut inside `next`.
 */
function rowsToKeep(part: PartBuilder, next: MarkdownLine, limit: number): number {
  const { rows } = part;
  const isParagraphBreak = (line: MarkdownLine): boolean =>
    line.role === "closer" || (line.role === "prose" && isBlank(line.body));
  if (isParagraphBreak(next)) return rows.length;
  const breakIndex = rows.findLastIndex(({ line, size }) => size >= limit / 2 && isParagraphBreak(line));
  if (breakIndex >= 0) return breakIndex + 1;
  const hasWords = next.role === "prose" && next.body.slice(0, Math.max(0, part.spaceFor(next))).includes(" ");
  if (hasWords && part.size < limit / 2) return 0;
  // Do not separate an opening fence from its first line of code.
  return rows.at(-1)?.line.role === "opener" ? rows.length - 1 : rows.length;
}

/** The longest prefix of `body` that fits: whole words if possible, otherwise whole graphemes. */
function headOf(body: string, available: number): string {
  if (available <= 0) return "";
  const space = spaceBeforeLink(body, body.lastIndexOf(" ", available));
  const words = space > 0 ? wholeGraphemes(body, Math.min(space + 1, available)) : "";
  return isBlank(words) ? wholeGraphemes(body, available) : words;
}

/** Moves a cut that falls inside a link's label to the last space before the link, if there is one. */
function spaceBeforeLink(body: string, space: number): number {
  const labels = [...body.slice(0, space + MAX_LABEL).matchAll(LINK_LABEL)];
  const label = labels.find(({ 0: all, 1: text, index }) => text && index < space && space < index + all.length);
  const before = label ? body.lastIndexOf(" ", label.index) : -1;
  return before > 0 ? before : space;
}

function looksLikeFence({ role, body }: MarkdownLine): boolean {
  return role !== "opener" && FENCE_LIKE.test(body.slice(0, 8));
}

function remainderOf(line: MarkdownLine, taken: number): MarkdownLine {
  const prose = line.role === "prose";
  const rest = line.body.slice(taken);
  const body = prose ? rest.replace(/^[ \t]+(?![\p{M}\u200d])/u, "") : rest;
  // If only the zero-width space was taken, do not add it again: the split would never advance.
  const looksLikeMarkup =
    taken > ZERO_WIDTH_SPACE.length && (FENCE_LIKE.test(body.slice(0, 8)) || (prose && BLOCK_LIKE.test(body)));
  const prefixes = line.prefixes.map(({ container }) => continuationPrefix(container));
  return { ...line, prefixes, body: looksLikeMarkup ? ZERO_WIDTH_SPACE + body : body, role: prose ? "prose" : "code" };
}

/**
 * The fallback when not even one grapheme fits beside the line's prefixes and fences. It emits the text without them,
 * and cuts inside a grapheme only if that grapheme alone exceeds the limit.
 */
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

/** The most characters that prefixes and fences can use in a part that contains this line. */
function maxMarkupWidth({ prefixes, fence }: MarkdownLine): number {
  const prefixWidth = prefixes.reduce(
    (sum, { container, text }) => sum + Math.max(container.indent.length, text.length),
    0,
  );
  return fence
    ? 3 * prefixWidth + 2 * (fence.indent.length + fence.marker.length + 1) + fence.language.length
    : prefixWidth;
}

function asPlainText(line: MarkdownLine): MarkdownLine {
  return { start: line.start, prefixes: [], body: sourceOf(line), role: "prose" };
}

function sourceOf({ prefixes, body }: MarkdownLine): string {
  return prefixes.reduce((all, { text }) => all + text, "") + body;
}
