/** Converts Markdown to mrkdwn, Slack's own markup, for the places where Slack does not render a `markdown` block. */
import { splitMarkdown } from "@jumpseat/core";
import type { SectionBlock } from "@slack/web-api";
import { lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { blockQuote } from "./messages/blocks.ts";
import { escapeMrkdwn, mrkdwnLink } from "./text.ts";

const MAX_SECTION_LENGTH = 3000;

/** Any other target would be read as markup: `[a](!channel)` would become a mention. */
const LINK_TARGET = /^(?:https?:\/\/|mailto:)\S+$/i;

/** Renders Markdown as sections. Escaping makes text longer, so a part that no longer fits is split again. */
export function mrkdwnSections(markdown: string, limit = MAX_SECTION_LENGTH): SectionBlock[] {
  return splitMarkdown(markdown, limit).flatMap((part): SectionBlock[] => {
    const text = convertAll(lexer(part)).trimEnd();
    if (text.length > MAX_SECTION_LENGTH) return mrkdwnSections(part, Math.floor(limit / 2));
    return text ? [{ type: "section", text: { type: "mrkdwn", verbatim: true, text } }] : [];
  });
}

function convertAll(tokens: Token[]): string {
  return (tokens as MarkedToken[]).map(convert).join("");
}

function convert(token: MarkedToken): string {
  const lineBreaks = token.raw.slice(token.raw.trimEnd().length).replace(/[^\n]/g, "");
  switch (token.type) {
    case "paragraph":
      return convertAll(token.tokens) + lineBreaks;
    case "text":
      return token.tokens ? convertAll(token.tokens) + lineBreaks : escapeMrkdwn(token.raw);
    case "escape":
      return escapeMrkdwn(token.text);
    case "heading":
    case "strong":
      return `*${convertAll(token.tokens)}*${lineBreaks}`;
    case "em":
      return `_${convertAll(token.tokens)}_`;
    case "del":
      return `~${convertAll(token.tokens)}~`;
    case "codespan":
      // Slack cannot escape a backtick, so a span that holds one is shown as it was written.
      return escapeMrkdwn(token.text.includes("`") ? token.raw : `\`${token.text}\``);
    case "code":
      return preformatted(token.text) + lineBreaks;
    case "table":
      return preformatted(token.raw.trimEnd()) + lineBreaks;
    case "blockquote":
      return blockQuote(convertAll(token.tokens).trimEnd()) + lineBreaks;
    case "list":
      return listText(token) + lineBreaks;
    case "link":
    case "image":
      return linkText(token);
    default:
      return escapeMrkdwn(token.raw);
  }
}

function preformatted(text: string): string {
  return `\`\`\`\n${escapeMrkdwn(text)}\n\`\`\``;
}

function listText({ items, start }: Tokens.List): string {
  const lines = items.map(({ tokens }, index) => {
    const marker = start === "" ? "•" : `${start + index}.`;
    return `${marker} ${convertAll(tokens)
      .trimEnd()
      .replace(/\n(?=.)/g, "\n    ")}`;
  });
  return lines.join("\n");
}

function linkText({ href, text, tokens, raw }: Tokens.Link | Tokens.Image): string {
  if (!LINK_TARGET.test(href)) return escapeMrkdwn(raw);
  if (text === href) return mrkdwnLink(href);
  // Links cannot nest, so a label that holds an image stays as it was written.
  const label = convertAll(tokens);
  return mrkdwnLink(href, label.includes("<") ? escapeMrkdwn(text) : label);
}
