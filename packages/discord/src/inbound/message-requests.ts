import type { PlacedRequest, QuotedMessage } from "@jumpseat/core";
import { fromDiscord, withUsers, type NameLookup } from "../messages/markup.ts";
import type { DiscordPost } from "../messages/schemas.ts";
import { embedsIn, forwardsIn, quoteOf } from "../messages/visible-content.ts";
import { isThread, placeOf, requesterOf, type BotMentionIds, type DiscordChannel } from "./places.ts";

interface MessageSurroundings {
  channel: DiscordChannel;
  bot: BotMentionIds;
  names: NameLookup;
  /** What the author forwarded just before. Discord sends a forward and its comment as two messages. */
  forwarded?: QuotedMessage[];
}

export function mentionsBot({ mentions, mention_roles: roles }: DiscordPost, { user, role }: BotMentionIds): boolean {
  return mentions.some(({ id }) => id === user) || roles.some((id) => id === role);
}

/** Whether a message starts by mentioning someone, or replies to another person. */
function addressesSomeone({ content, author, referenced_message: target }: DiscordPost): boolean {
  return /^\s*<@/.test(content) || Boolean(target && !target.author.bot && target.author.id !== author.id);
}

/** Converts a mention, a direct message or a thread reply into a request. Returns undefined for any other message. */
export function messageRequest(
  post: DiscordPost,
  { channel, bot, names, forwarded = [] }: MessageSurroundings,
): PlacedRequest | undefined {
  const { id, author, content, mentions, attachments, referenced_message: target } = post;
  const place = placeOf(channel, { bot: bot.user, post: id }, id);
  const overheard = !place.direct && !mentionsBot(post, bot);
  if (overheard && (!isThread(channel) || addressesSomeone(post))) return undefined;
  const mention = new RegExp(
    `(?:^\\s*(?:hi|hey|hello)[\\s,]*)?<@(?:!?${bot.user}|&${bot.role ?? "-"})>[:,]?[ \\t]*`,
    "gi",
  );
  // The first message of a forum post has the id of its thread, whose name is the title that the author typed.
  const title = id === channel.id && channel.name;
  const quoted = [
    ...(title ? [{ author: author.name, text: `Title of this post: ${title}` }] : []),
    ...(target ? quoteOf(target, names) : forwarded),
    ...forwardsIn(post, names),
    ...embedsIn(post, names),
  ];
  return {
    key: `discord:post:${id}`,
    requester: requesterOf(author),
    text: fromDiscord(content.replace(mention, ""), withUsers(names, mentions)),
    place,
    isMessage: true,
    ...(overheard && { overheard }),
    ...(quoted.length > 0 && { quoted }),
    ...(attachments.length > 0 && { attachments }),
  };
}
