import { escapeMarkdown, mapProse, sha256, type Message, type FooterItem } from "@jumpseat/core";

const MARKER = /^<!-- jumpseat:[\da-f]{32} -->\s*/;
const FOOTER = /(?:^|\n\n)<sub>.*<\/sub>$/;
/** Matches a link (to be left unchanged), or an at sign that could start a mention, including as an HTML entity. */
const LINK_OR_AT = /(\bhttps?:\/\/[^\s<>()[\]]+)|(?<![a-z\d])(?:@|&#0*64;|&#x0*40;|&commat;)(?!\u200b)/gi;
const LINK_OR_REF = /\bhttps?:\/\/[^\s<>()[\]]+|(?<![\w-])([\w-]{1,39}\/[\w.-]{1,100})#(?=\d)/g;
const ISSUE_LINK = /^https?:\/\/(?:www\.)?github\.com\/(?=([^/]+\/[^/]+)\/(?:issues|pull|discussions)\/\d)/i;
/** Matches a closing keyword such as "fixes" before an issue reference, with any markup between them. */
const CLOSING_KEYWORD =
  /(?<![a-z\d])(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?)(?=(?:[^a-z\d<&]|<[^<>]{0,200}>|&#?\w{1,8};){0,100}?(?:#|&num;|gh-\d|https?:|www\.|[\w.-]{1,100}(?:\/[\w.-]{1,100})?#))/gi;
const ENTITY = /&#(x[\da-f]{1,6}|\d{1,7});/gi;

/**
 * Returns the hidden HTML comment that identifies a post by its key. It must come first in the body, where an unclosed
 * code fence cannot make it visible.
 */
export function markerOf(key: string): string {
  return `<!-- jumpseat:${sha256(key).slice(0, 32)} -->`;
}

/** Returns the marker at the start of a body, if there is one. A marker identifies text written by Jumpseat. */
export function markerIn(body: string): string | undefined {
  return MARKER.exec(body)?.[0].trim();
}

/**
 * Makes Markdown safe to post in `repo`. Mentions get a zero-width space, so they stay readable but notify nobody.
 * References to other repositories would add a cross-reference to that issue's timeline, so they are broken the same
 * way, and links go through redirect.github.com, which adds none.
 */
export function escapeMentions(markdown: string, repo: string): string {
  const isForeign = (name?: string): boolean => name !== undefined && name.toLowerCase() !== repo;
  const unlink = (found: string, name?: string): string => {
    if (isForeign(name)) return `${found}\u200b`;
    return isForeign(ISSUE_LINK.exec(found)?.[1]) ? found.replace(ISSUE_LINK, "https://redirect.github.com/") : found;
  };
  return mapProse(markdown, (prose) =>
    prose.replace(LINK_OR_AT, (at, link?: string) => link ?? `${at}\u200b`).replace(LINK_OR_REF, unlink),
  );
}

/**
 * Breaks closing keywords such as "Fixes #1", so that the text cannot close issues. This applies inside code too,
 * because a squash merge turns the whole text into a plain commit message.
 */
export function escapeClosingKeywords(text: string): string {
  const decoded = text.replace(ENTITY, (entity, code: string) => {
    const character = String.fromCharCode(Number(`0${code}`));
    return /[a-z]/i.test(character) ? character : entity;
  });
  return decoded.replace(CLOSING_KEYWORD, (word) => `${word.slice(0, 1)}\u200b${word.slice(1)}`);
}

/** Builds a comment's body from its marker, text and footer. */
export function bodyOf(marker: string, { text, footer }: Message, repo: string): string {
  const notes = escapeMentions(footer.map(formatFooterItem).join(" · "), repo);
  return [marker, text, notes && `<sub>${notes}</sub>`].filter(Boolean).join("\n\n");
}

/** The inverse of `bodyOf`: strips the marker and footer from a comment that Jumpseat wrote. */
export function textOf(body: string): string {
  return markerIn(body) ? body.replace(MARKER, "").replace(FOOTER, "") : body;
}

function formatFooterItem({ text, url }: FooterItem): string {
  const label = escapeMarkdown(text.replace(/\s+/g, " "));
  return url ? `[${label}](${url})` : label;
}
