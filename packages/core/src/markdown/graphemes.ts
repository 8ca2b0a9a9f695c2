const segmenter = new Intl.Segmenter("en", { granularity: "grapheme" });

/** The longest start of `text` that is whole graphemes and at most `limit` UTF-16 units. */
export function wholeGraphemes(text: string, limit: number): string {
  if (text.length <= limit) return text;
  if (limit <= 0) return "";
  // The segmenter copies its input, and needs only one code point past a boundary to see it.
  return text.slice(0, segmenter.segment(text.slice(0, limit + 2)).containing(limit)?.index);
}

/** At most `limit` UTF-16 units, ending in "…" if anything was cut. */
export function clip(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return limit < 1 ? "" : `${wholeGraphemes(text, limit - 1).trimEnd()}…`;
}
