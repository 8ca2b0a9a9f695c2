/** Helpers for text as people type it in chat: with code formatting, and sometimes on a full-width keyboard. */

/** Code as chat apps show it. Unlike in Markdown, a fence can close in mid-line, and one that never closes is text. */
const CODE = /```[^]*?```|``[^\n]+?``|`[^`\n]+`/g;

/** Replaces each character of code formatting with a backtick, so that offsets stay the same. */
export function maskCode(text: string): string {
  return text.replace(CODE, (code) => "`".repeat(code.length));
}

/** The text as word patterns read it: without code, with plain apostrophes and with single spaces. */
export function plain(text: string): string {
  return maskCode(text)
    .replaceAll("’", "'")
    .replace(/[^\S\n]+/g, " ")
    .trim();
}

/** Replaces full-width characters, such as `＃１２`, with their ASCII forms. Offsets stay the same. */
export function toHalfWidth(text: string): string {
  return text.replace(/[\uff01-\uff5e\u3000]/g, (character) => character.normalize("NFKC"));
}
