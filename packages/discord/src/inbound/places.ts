import type { Place, Requester } from "@jumpseat/core";
import { ChannelType } from "discord-api-types/v10";
import { z } from "zod";
import type { NameLookup } from "../messages/markup.ts";
import type { DiscordUser } from "../messages/schemas.ts";

const THREADS: number[] = [ChannelType.PublicThread, ChannelType.PrivateThread, ChannelType.AnnouncementThread];
const WITH_THREADS: number[] = [ChannelType.GuildText, ChannelType.GuildAnnouncement];
const DIRECT: number = ChannelType.DM;
const PRIVATE_THREAD: number = ChannelType.PrivateThread;

export const channelSchema = z.object({
  id: z.string(),
  type: z.number(),
  name: z.string().nullish(),
  parent_id: z.string().nullish(),
});
export type DiscordChannel = z.infer<typeof channelSchema>;

/**
 * The ids by which the bot can be mentioned. Discord's mention picker lists the bot's role under the same name as its
 * user.
 */
export interface BotMentionIds {
  user: string;
  role?: string;
}

/** Looks up the bot's ids, a server's names and a channel's type, using the connection's cache where possible. */
export interface GuildLookup {
  bot: (guild?: string) => BotMentionIds;
  names: (guild?: string) => NameLookup;
  channel: (id: string) => Promise<DiscordChannel>;
}

export const isThread = ({ type }: DiscordChannel): boolean => THREADS.includes(type);
export const supportsThreads = ({ type }: DiscordChannel): boolean => WITH_THREADS.includes(type);

/**
 * Decides where the answer goes. In a channel that supports threads it goes in a new thread, started on the message
 * `root` if one is given. Anywhere else it goes where the request was made.
 */
export function placeOf(channel: DiscordChannel, details: Place["details"], root?: string): Place {
  const { id, type, parent_id: parent } = channel;
  return {
    platform: "discord",
    // Only a thread's parent is a channel. The parent of anything else is a category.
    channel: isThread(channel) && parent ? parent : id,
    thread: supportsThreads(channel) ? root : id,
    direct: type === DIRECT,
    ...(type === PRIVATE_THREAD && { privateThread: true }),
    // The first message of a forum post has its thread's id, so it would pass for one that needs a new thread.
    details: isThread(channel) && root === id ? { ...details, inThread: "true" } : details,
  };
}

export function requesterOf({ id, name }: DiscordUser): Requester {
  return { id: `discord:${id}`, kind: "person", name };
}
