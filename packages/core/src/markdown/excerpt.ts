import { count } from "../util/format.ts";
import { clip } from "./graphemes.ts";

/**
 * Shortens a text to about `limit` characters by replacing its middle with a marker. The end is kept because it often
 * holds a report's conclusion or its last error.
 */
export function excerpt(text: string, limit: number): string {
  if (text.length <= limit) return text;
  const head = clip(text, Math.floor(limit * 0.75));
  const tail = text.slice(-Math.floor(limit * 0.25)).replace(/^[\uDC00-\uDFFF]/, "");
  return `${head}\n[${count(text.length - head.length - tail.length + 1, "character")} left out]\n${tail}`;
}
