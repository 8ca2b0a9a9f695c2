import type { ChatPost, Place } from "@jumpseat/core";
import { MessageType, RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { ignoreCodes } from "../failures.ts";
import { fromDiscord, postSchema } from "../text.ts";

const MAX_NEWEST_POSTS = 100;
const CONVERSATION_MESSAGE_TYPES: number[] = [MessageType.Default, MessageType.Reply, MessageType.ChatInputCommand];

/** Reads the message that a thread was started on, followed by the newest messages that precede the request. */
export async function readHistory(
  api: DiscordApi,
  { channel, details = {} }: Place,
  thread: string,
): Promise<ChatPost[]> {
  const query = new URLSearchParams({ limit: String(MAX_NEWEST_POSTS), ...(details.post && { before: details.post }) });
  const [root, latest] = await Promise.all([
    // The starting message is in the parent channel. Standalone threads and forum posts have none there.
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
      // Pad the id, because callers compare ids as strings and Discord's ids vary in length.
      return { id: id.padStart(20, "0"), author: author.name, own, text };
    })
    .filter(({ text }) => text);
}
