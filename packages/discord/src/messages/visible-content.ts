/** Converts what a Discord message shows (text, embeds, components, polls and forwards) to Markdown and files. */
import type { Attachment, QuotedMessage } from "@jumpseat/core";
import { fromDiscord, withUsers, type NameLookup } from "./markup.ts";
import { UNKNOWN_MEDIA_TYPE } from "./schemas.ts";
import type { DiscordBody, DiscordComponent, DiscordEmbed, DiscordMedia, DiscordPost } from "./schemas.ts";

interface VisibleContent {
  text: string;
  attachments: Attachment[];
}

/** Discord does not tell an app who wrote a forwarded message. */
const FORWARDED = "Forwarded message";

const lines = (...parts: (string | null | undefined | false)[]): string => parts.filter(Boolean).join("\n");
const link = (label: string, url?: string | null): string => (url ? `[${label}](${url})` : label);

function combine(parts: VisibleContent[]): VisibleContent {
  const files = parts.flatMap(({ attachments }) => attachments);
  return {
    text: lines(...parts.map(({ text }) => text)),
    // An upload can be listed both as an attachment and in an embed, under URLs with different signatures.
    attachments: files.filter(({ url }, at) => files.findIndex((file) => unsigned(file.url) === unsigned(url)) === at),
  };
}

const unsigned = (url: string): string => url.replace(/\?.*/, "");

/** Returns the upload that an embed or a component shows. An image from another site is not one. */
function uploadOf(media?: DiscordMedia | null, bytes?: number | null): Attachment[] {
  const name = /^\/attachments\/.+\/([^/]+)$/.exec(URL.parse(media?.url ?? "")?.pathname ?? "")?.[1];
  if (!media || !name) return [];
  const mediaType = media.content_type?.replace(/;.*/, "") ?? UNKNOWN_MEDIA_TYPE;
  // Discord gives no size for an image. The download enforces the size limit in any case.
  return [{ name, mediaType, bytes: bytes ?? 0, url: media.url }];
}

function embedContent(embed: DiscordEmbed): VisibleContent {
  const { author, title, url, description, fields, footer, timestamp, image } = embed;
  return {
    text: lines(
      author?.name,
      title && `**${link(title, url)}**`,
      description,
      ...fields.map(({ name, value }) => `**${name}**:${/\n|^```/.test(value) ? "\n" : " "}${value}`),
      [footer?.text, timestamp].filter(Boolean).join(" · "),
    ),
    attachments: uploadOf(image),
  };
}

function componentContent(component: DiscordComponent): VisibleContent {
  const { content, label, url, description, media, file, size, components, items, accessory } = component;
  const own = {
    text: lines(
      content,
      label && (url ? link(label, url) : `[button: ${label}]`),
      description && `[image: ${description}]`,
    ),
    attachments: uploadOf(media ?? file, size),
  };
  return combine([own, ...[...components, ...items, ...(accessory ? [accessory] : [])].map(componentContent)]);
}

function bodyContent(body: DiscordBody, names: NameLookup): VisibleContent {
  const { content, attachments, embeds, components, poll, sticker_items: stickers, mentions } = body;
  const extras = lines(
    poll && `Poll: ${poll.question.text ?? ""}`,
    ...(poll?.answers ?? []).map(({ poll_media: answer }) => `- ${answer.text ?? ""}`),
    ...stickers.map(({ name }) => `[sticker: ${name}]`),
  );
  const all = combine([
    { text: content, attachments },
    ...embeds.map(embedContent),
    ...components.map(componentContent),
    { text: extras, attachments: [] },
  ]);
  return { ...all, text: fromDiscord(all.text, withUsers(names, mentions)) };
}

/** Returns no quote for a message that shows nothing, which is how one looks when Discord withholds its content. */
function toQuotes(author: string, { text, attachments }: VisibleContent): QuotedMessage[] {
  if (!text && attachments.length === 0) return [];
  return [{ author, text, ...(attachments.length > 0 && { attachments }) }];
}

/** Formats a quote as part of another message. */
function inlineQuote({ author, text, attachments = [] }: QuotedMessage): VisibleContent {
  return { text: lines(`**${author}:**`, text).replace(/^/gm, "> "), attachments };
}

export function forwardsIn({ message_snapshots: snapshots }: DiscordPost, names: NameLookup): QuotedMessage[] {
  return snapshots.flatMap(({ message }) => toQuotes(FORWARDED, bodyContent(message, names)));
}

/** Quotes the embeds under a person's message, which are the previews of its links. */
export function embedsIn({ embeds }: DiscordPost, names: NameLookup): QuotedMessage[] {
  return embeds.flatMap((embed) => {
    const { text, attachments } = embedContent(embed);
    return toQuotes(embed.provider?.name ?? "Link preview", { text: fromDiscord(text, names), attachments });
  });
}

/** Quotes all that a message shows, with `repliedTo` above it. The list is empty if the message shows nothing. */
export function quoteOf(post: DiscordPost, names: NameLookup, repliedTo: QuotedMessage[] = []): QuotedMessage[] {
  const own = combine([bodyContent(post, names), ...forwardsIn(post, names).map(inlineQuote)]);
  if (!own.text && own.attachments.length === 0) return [];
  // The blank line ends the block quote, which would otherwise take in the reply.
  const above = repliedTo.map(inlineQuote).map((quote) => ({ ...quote, text: `${quote.text}\n` }));
  return toQuotes(post.author.name, combine([...above, own]));
}
