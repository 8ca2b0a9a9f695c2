import { count } from "../util/format.ts";
import { clip } from "./graphemes.ts";

/**
 * Shortens a text to about `limit` characters by replacing its middle with a marker. The end is kept because it often
 * holds a report's conclusion or its last error. `mark` may add to the marker, given the text on each side.
 */
export function excerpt(
  text: string,
  limit: number,
  mark: (marker: string, head: string, tail: string) => string = (marker) => marker,
): string {
  if (text.length <= limit) return text;
  const head = clip(text, Math.floor(limit * 0.75));
  const tail = text.slice(-Math.floor(limit * 0.25)).replace(/^[\uDC00-\uDFFF]/, "");
  const marker = `[${count(text.length - head.length - tail.length + 1, "character")} left out]`;
  return `${head}\n${mark(marker, head, tail)}\n${tail}`;
}
