import { escapeMarkdown, mapProse, sha256, type Message, type FooterItem } from "@jumpseat/core";

const MARKER = /^<!-- jumpseat:[\da-f]{32} -->\s*/;
const FOOTER = /(?:^|\n\n)<sub>.*<\/sub>$/;
/** A link, which stays whole, or an at sign in any spelling that could start a mention. */
const LINK_OR_AT = /(\bhttps?:\/\/[^\s<>()[\]]+)|(?<![a-z\d])(?:@|&#0*64;|&#x0*40;|&commat;)(?!\u200b)/gi;
const LINK_OR_REF = /\bhttps?:\/\/[^\s<>()[\]]+|(?<![\w-])([\w-]{1,39}\/[\w.-]{1,100})#(?=\d)/g;
const ISSUE_LINK = /^https?:\/\/(?:www\.)?github\.com\/(?=([^/]+\/[^/]+)\/(?:issues|pull|discussions)\/\d)/i;
/** A closing keyword before a reference, with any markup between them. */
const CLOSING_KEYWORD =
  /(?<![a-z\d])(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?)(?=(?:[^a-z\d<&]|<[^<>]{0,200}>|&#?\w{1,8};){0,100}?(?:#|&num;|gh-\d|https?:|www\.|[\w.-]{1,100}(?:\/[\w.-]{1,100})?#))/gi;
const ENTITY = /&#(x[\da-f]{1,6}|\d{1,7});/gi;

/** It goes first in a comment, where no open code fence can make it visible. */
export function markerOf(key: string): string {
  return `<!-- jumpseat:${sha256(key).slice(0, 32)} -->`;
}

/** The marker that says that Jumpseat wrote this. */
export function markerIn(body: string): string | undefined {
  return MARKER.exec(body)?.[0].trim();
}

/**
 * Makes Markdown safe to post in `repo`. A zero-width space keeps a name readable and notifies nobody. A reference to
 * another repository would leave a note in that issue's timeline; a link by way of redirect.github.com leaves none.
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

/** Keeps text from closing issues. Code is not spared: a squash merge makes all of it a plain commit message. */
export function escapeClosingKeywords(text: string): string {
  const spelledOut = text.replace(ENTITY, (entity, code: string) => {
    const character = String.fromCharCode(Number(`0${code}`));
    return /[a-z]/i.test(character) ? character : entity;
  });
  return spelledOut.replace(CLOSING_KEYWORD, (word) => `${word.slice(0, 1)}\u200b${word.slice(1)}`);
}

export function bodyOf(marker: string, { text, footer }: Message, repo: string): string {
  const notes = escapeMentions(footer.map(formatFooterItem).join(" · "), repo);
  return [marker, text, notes && `<sub>${notes}</sub>`].filter(Boolean).join("\n\n");
}

/** What `bodyOf` was given as text. */
export function textOf(body: string): string {
  return markerIn(body) ? body.replace(MARKER, "").replace(FOOTER, "") : body;
}

function formatFooterItem({ text, url }: FooterItem): string {
  const label = escapeMarkdown(text.replace(/\s+/g, " "));
  return url ? `[${label}](${url})` : label;
}
