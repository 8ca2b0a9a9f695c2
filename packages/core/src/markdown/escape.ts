/**
 * Characters that can start inline formatting. An underscore inside a word, and a `<` or `&` that cannot start a tag or
 * an entity, are harmless and are not matched.
 */
const INLINE_MARK =
  /[`*~[\]]|\\(?![\p{L}\p{N} ])|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|<(?! )|&(?=#?\w{1,32};)|\|(?=\|)|(?<=\|)\|/gu;
/** Matches the position (zero-width) of a marker that would make the line a heading, quote, list item or rule. */
const BLOCK_MARK = /^(?=#{1,6}(?: |$)|>|[-+](?: |$)|--|-# )|(?<=^\d{1,9})(?=[.)](?: |$))/;

/** Escapes untrusted text as a single line that renders literally, in a paragraph or as a link's label. */
export function escapeMarkdown(text: string): string {
  return text.replace(/\s+/g, " ").trim().replace(INLINE_MARK, "\\$&").replace(BLOCK_MARK, "\\");
}

/** Wraps text in a one-line code span. Markdown has no empty span, so empty text becomes a space. */
export function inlineCode(text: string): string {
  const line = text.replace(/[\r\n]+/g, " ") || " ";
  const ticks = backticksAround(line, 1);
  // Markdown parsers strip one space from each end when both ends have one, so such text needs padding.
  const spaced = line.startsWith(" ") && line.endsWith(" ") && /[^ ]/.test(line);
  const pad = spaced || line.startsWith("`") || line.endsWith("`") ? " " : "";
  return ticks + pad + line + pad + ticks;
}

export function codeBlock(text: string, language = ""): string {
  const fence = backticksAround(text, 3);
  return `${fence}${language.replace(/[\s`]/g, "")}\n${text}${text.endsWith("\n") ? "" : "\n"}${fence}`;
}

/** A run of at least `least` backticks that is longer than any run in `text`, so that `text` cannot close it. */
function backticksAround(text: string, least: number): string {
  const runs = text.match(/`+/g) ?? [];
  return "`".repeat(runs.reduce((most: number, run) => Math.max(most, run.length + 1), least));
}
