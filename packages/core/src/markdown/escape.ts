/** Marks that can act anywhere in a line. An underscore inside a word, or a `<` or `&` that starts nothing, cannot. */
const INLINE_MARK =
  /[`*~[\]]|\\(?![\p{L}\p{N} ])|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|<(?! )|&(?=#?\w{1,32};)|\|(?=\|)|(?<=\|)\|/gu;
/** The place of a mark that would make the line a heading, a quote, a list or a rule. */
const BLOCK_MARK = /^(?=#{1,6}(?: |$)|>|[-+](?: |$)|--|-# )|(?<=^\d{1,9})(?=[.)](?: |$))/;

/** Untrusted text as one line that shows as written, in a paragraph or as a link's label. */
export function escapeMarkdown(text: string): string {
  return text.replace(/\s+/g, " ").trim().replace(INLINE_MARK, "\\$&").replace(BLOCK_MARK, "\\");
}

/** A code span, on one line. Markdown has no empty span, so empty text shows as a space. */
export function inlineCode(text: string): string {
  const line = text.replace(/[\r\n]+/g, " ") || " ";
  const ticks = backticksAround(line, 1);
  // A reader strips one space from each end when both have one.
  const spaced = line.startsWith(" ") && line.endsWith(" ") && /[^ ]/.test(line);
  const pad = spaced || line.startsWith("`") || line.endsWith("`") ? " " : "";
  return ticks + pad + line + pad + ticks;
}

export function codeBlock(text: string, language = ""): string {
  const fence = backticksAround(text, 3);
  return `${fence}${language.replace(/[\s`]/g, "")}\n${text}${text.endsWith("\n") ? "" : "\n"}${fence}`;
}

function backticksAround(text: string, least: number): string {
  const runs = text.match(/`+/g) ?? [];
  return "`".repeat(runs.reduce((most: number, run) => Math.max(most, run.length + 1), least));
}
