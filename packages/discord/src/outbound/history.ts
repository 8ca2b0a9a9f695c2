import type { ChatPost, Place } from "@jumpseat/core";
import { MessageType, RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { ignoreCodes } from "../failures.ts";
import { fromDiscord, postSchema } from "../text.ts";

const MAX_NEWEST_POSTS = 100;
const CONVERSATION_MESSAGE_TYPES: number[] = [MessageType.Default, MessageType.Reply, MessageType.ChatInputCommand];

/** The message that a thread was started on, and its last posts before the request. */
export async function readHistory(
  api: DiscordApi,
  { channel, details = {} }: Place,
  thread: string,
): Promise<ChatPost[]> {
  const query = new URLSearchParams({ limit: String(MAX_NEWEST_POSTS), ...(details.post && { before: details.post }) });
  const [root, latest] = await Promise.all([
    // It is in the parent channel, unless the thread was started on none, or in a forum.
    thread === channel
      ? undefined
      : api
          .get(Routes.channelMessage(channel, thread))
          .catch(
            ignoreCodes(
              Code.UnknownMessage,
              Code.MissingAccess,
              Code.MissingPermissions,
              Code.CannotExecuteActionOnThisChannelType,
            ),
          ),
    api.get(Routes.channelMessages(thread), { query, needs: ["Read Message History"] }),
  ]);
  return [...(root ? [postSchema.parse(root)] : []), ...postSchema.array().parse(latest).reverse()]
    .filter(({ type }) => CONVERSATION_MESSAGE_TYPES.includes(type))
    .map(({ id, author, content, mentions, attachments }): ChatPost => {
      const own = author.id === details.bot;
      const said = own ? content.replace(/^-# [◌✓✗] .*\n?/gm, "") : fromDiscord(content, mentions);
      const text = [said, ...attachments.map(({ name }) => `[file: ${name}]`)].filter(Boolean).join("\n");
      // Ids are compared as strings, and snowflakes differ in length.
      return { id: id.padStart(20, "0"), author: author.name, own, text };
    })
    .filter(({ text }) => text);
}
