/** Converts Slack's messages into what a person sees of them, as Markdown. */
import type { QuotedMessage } from "@jumpseat/core";
import { STEPS_BLOCK } from "../content.ts";
import { fromSlack, linkText, type NameLookup, type TextOptions } from "../text.ts";
import { blockQuote, blocksText, joinText, type Block } from "./blocks.ts";
import type { Card, SlackMessage } from "./schema.ts";

const BODY_BLOCKS = new Set<string | undefined>(["section", "rich_text", "markdown"]);

/** Reads a whole message. The messages that it forwards become block quotes, and their files count as its own. */
export function readMessage(message: SlackMessage, nameOf: NameLookup): QuotedMessage {
  const options = { nameOf, linkLabels: true };
  const cards = message.attachments.map((card) => {
    if (!isForward(card)) return cardText(card, options);
    const { author, text } = readForward(card, nameOf);
    return blockQuote(`Forwarded from ${author}:\n${text}`);
  });
  const body = joinText([bodyText(message.text, message.blocks, options), ...cards], "\n\n");
  const files = [...message.files, ...message.attachments.flatMap((card) => card.files)];
  return {
    author: authorOf(message, nameOf),
    text: joinText([body, ...files.map(({ name }) => `[file: ${name}]`)], "\n"),
    ...(files.length > 0 && { attachments: files }),
  };
}

/** Reads one of the bot's own messages, without its buttons and steps, and with its footer's links as addresses. */
export function readOwnMessage(message: SlackMessage, nameOf: NameLookup): QuotedMessage {
  const shown = message.blocks.filter(({ type, block_id: id }) => type !== "actions" && id !== STEPS_BLOCK);
  const whole = readMessage(message, nameOf);
  return { ...whole, text: blocksText(shown, { nameOf }) || whole.text };
}

/**
 * Returns what a request carries besides its text: forwarded messages and pasted tables. They are kept out of the text,
 * where they would be read as the requester's own command. Previews of web links are left out.
 */
export function quotedIn(message: SlackMessage, nameOf: NameLookup): QuotedMessage[] {
  const options = { nameOf, linkLabels: true };
  const tables = message.blocks.filter(({ type }) => type === "table");
  const cards = message.attachments.filter((card) => !isForward(card) && !isLinkPreview(card));
  const pasted = joinText([blocksText(tables, options), ...cards.map((card) => cardText(card, options))], "\n\n");
  return [
    ...message.attachments.filter(isForward).map((card) => readForward(card, nameOf)),
    ...(pasted ? [{ author: authorOf(message, nameOf), text: pasted }] : []),
  ];
}

/** True for a forwarded message, and for the preview of a link to a message, which looks the same. */
function isForward(card: Card): boolean {
  return card.is_share || card.is_msg_unfurl;
}

function isLinkPreview(card: Card): boolean {
  return Boolean(card.from_url ?? card.original_url ?? card.app_unfurl_url);
}

function authorOf({ username, bot_profile: app, user }: SlackMessage, nameOf: NameLookup): string {
  return username ?? app?.name ?? (user ? (nameOf(user) ?? user) : "an app");
}

function readForward(card: Card, nameOf: NameLookup): QuotedMessage {
  const { author_name: name, author_subname: subname, author_id: id, files } = card;
  const blocks = [...card.message_blocks.flatMap(({ message }) => message.blocks), ...card.blocks];
  // A forward's footer only says that it comes from Slack.
  const content = { ...card, blocks, author_name: undefined, footer: undefined };
  return {
    author: name ?? subname ?? (id ? (nameOf(id) ?? id) : "someone"),
    text: cardText(content, { nameOf, linkLabels: true }),
    ...(files.length > 0 && { attachments: files }),
  };
}

/** Where blocks hold the body, `text` is only a summary for notifications. */
function bodyText(text: string, blocks: Block[], options: TextOptions): string {
  const shown = blocksText(blocks, options);
  if (shown && blocks.some(({ type }) => BODY_BLOCKS.has(type))) return shown;
  return joinText([fromSlack(text, options), shown], "\n\n");
}

function cardText(card: Card, options: TextOptions): string {
  const read = (text = ""): string => fromSlack(text, options);
  const lines = [
    read(card.pretext),
    card.author_name,
    linkText(read(card.title), card.title_link),
    bodyText(card.text ?? "", card.blocks, options),
    ...card.fields.map(({ title, value }) => joinText([read(title), read(value)], ": ")),
    card.image_url && linkText("image", card.image_url),
    read(card.footer),
    blocksText(card.actions, options),
  ];
  return joinText(lines, "\n") || read(card.fallback);
}
