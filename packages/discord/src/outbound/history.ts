import { clip, type ChatPost, type Place, type QuotedMessage } from "@jumpseat/core";
import { MessageType, RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { ignoreCodes } from "../failures.ts";
import type { NameLookup } from "../messages/markup.ts";
import { postSchema, type DiscordPost } from "../messages/schemas.ts";
import { quoteOf } from "../messages/visible-content.ts";
import { readNames } from "./names.ts";

const MAX_NEWEST_POSTS = 100;
const EXCERPT_LENGTH = 120;
const THREAD_STARTER: number = MessageType.ThreadStarterMessage;
const CONVERSATION_MESSAGE_TYPES: number[] = [
  MessageType.Default,
  MessageType.Reply,
  MessageType.ChatInputCommand,
  MessageType.ContextMenuCommand,
];

/** Reads the message that a thread was started on, followed by the newest messages that precede the request. */
export async function readHistory(
  api: DiscordApi,
  { channel, details = {} }: Place,
  thread: string,
): Promise<ChatPost[]> {
  const query = new URLSearchParams({ limit: String(MAX_NEWEST_POSTS), ...(details.post && { before: details.post }) });
  const [inParent, page] = await Promise.all([
    thread === channel ? undefined : readPost(api, channel, thread),
    api
      .get(Routes.channelMessages(thread), { query, needs: ["Read Message History"] })
      // The thread on a message that was chosen from the Apps menu may not exist yet.
      .catch(details.root ? ignoreCodes(Code.UnknownChannel) : undefined),
  ]);
  const latest = postSchema
    .array()
    .parse(page ?? [])
    .reverse();
  const root = inParent ?? (thread === channel ? undefined : await rootInThread(api, thread, latest));
  const posts = [...(root ? [root] : []), ...latest.filter(({ id }) => id !== root?.id)].filter(({ type }) =>
    CONVERSATION_MESSAGE_TYPES.includes(type),
  );
  return toChatPosts(posts, await readNames(api, channel, posts), details.bot);
}

/** Returns undefined if the message is gone, or the bot may not read it. */
export async function readPost(api: DiscordApi, channel: string, id: string): Promise<DiscordPost | undefined> {
  const body = await api
    .get(Routes.channelMessage(channel, id))
    .catch(
      ignoreCodes(
        Code.UnknownMessage,
        Code.MissingAccess,
        Code.MissingPermissions,
        Code.CannotExecuteActionOnThisChannelType,
        Code.CannotSendMessagesInNonTextChannel,
      ),
    );
  return body ? postSchema.parse(body) : undefined;
}

/**
 * Finds a thread's first message when its parent channel does not give it. A thread begins with a pointer to that
 * message. A forum post begins with the message itself, which has the thread's id.
 */
async function rootInThread(api: DiscordApi, thread: string, latest: DiscordPost[]): Promise<DiscordPost | undefined> {
  const pointedAt = latest.find(({ type }) => type === THREAD_STARTER)?.referenced_message;
  return pointedAt ?? (latest.length === MAX_NEWEST_POSTS ? readPost(api, thread, thread) : undefined);
}

function toChatPosts(posts: DiscordPost[], names: NameLookup, bot?: string): ChatPost[] {
  const ids = new Set(posts.map(({ id }) => id));

  function repliedTo({ referenced_message: target }: DiscordPost): QuotedMessage[] {
    if (!target) return [];
    const quotes = quoteOf(target, names);
    // A message that is in the history anyway needs only enough text to identify it.
    return ids.has(target.id)
      ? quotes.map(({ author, text }) => ({ author, text: clip(text, EXCERPT_LENGTH) }))
      : quotes;
  }

  return posts.flatMap((post) => {
    const own = post.author.id === bot;
    return quoteOf(own ? withoutProgress(post) : post, names, repliedTo(post)).map((quote): ChatPost => ({
      ...quote,
      // Pad the id, because callers compare ids as strings and Discord's ids vary in length.
      id: post.id.padStart(20, "0"),
      own,
      text: [quote.text, ...(quote.attachments ?? []).map(({ name }) => `[file: ${name}]`)].filter(Boolean).join("\n"),
    }));
  });
}

/** Removes the step lines and buttons from one of the bot's own messages. */
function withoutProgress(post: DiscordPost): DiscordPost {
  return { ...post, content: post.content.replace(/^-# [◌✓✗] .*\n?/gm, ""), components: [] };
}
