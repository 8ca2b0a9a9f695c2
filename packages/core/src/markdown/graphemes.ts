const segmenter = new Intl.Segmenter("en", { granularity: "grapheme" });

/** The longest prefix of `text` that has at most `limit` UTF-16 units and does not split a grapheme. */
export function wholeGraphemes(text: string, limit: number): string {
  if (text.length <= limit) return text;
  if (limit <= 0) return "";
  // The segmenter copies its input, so pass it only the prefix plus the one code point it needs to find the boundary.
  return text.slice(0, segmenter.segment(text.slice(0, limit + 2)).containing(limit)?.index);
}

/** Truncates text to at most `limit` UTF-16 units, ending in "…" if anything was cut. */
export function clip(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return limit < 1 ? "" : `${wholeGraphemes(text, limit - 1).trimEnd()}…`;
}
