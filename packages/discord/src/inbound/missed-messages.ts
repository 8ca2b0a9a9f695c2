import { SECOND, type ChatHistory, type HistorySearch, type MissedMessage } from "@jumpseat/core";
import { ChannelType, Routes } from "discord-api-types/v10";
import { z } from "zod";
import type { DiscordApi } from "../client.ts";
import { snowflakeTime, withIdSchema } from "../ids.ts";
import type { DiscordMessageHandler } from "./message-handler.ts";
import type { DiscordChannel, GuildLookup } from "./places.ts";

/** A tenth of the 50 calls a second that Discord allows a bot. The client library keeps to each route's own limit. */
const PACE = { calls: 5, perMs: SECOND };
const PAGE_SIZE = 100;
const MAX_PAGES = 10;

const pageSchema = z.array(z.looseObject({ id: z.string() }));
type Payload = z.infer<typeof pageSchema>[number];

/** A server's channel or active thread that has had a message. */
export interface UsedChannel extends DiscordChannel {
  guild_id: string;
  last_message_id: string;
}

/** What the current connection knows about the bot's servers. */
export interface DiscordSession {
  lookup: GuildLookup;
  usedChannels: () => UsedChannel[];
}

type SearchedChannel = DiscordChannel & Partial<UsedChannel>;

/** Finds mentions and direct messages in Discord's history, and hands each to `messages`. */
export function discordHistory(
  api: DiscordApi,
  messages: DiscordMessageHandler,
  currentSession: () => DiscordSession | undefined,
): ChatHistory {
  return {
    pace: PACE,
    async search(search) {
      const session = currentSession();
      if (!session) throw new Error("Jumpseat has not connected to Discord yet");
      const found: MissedMessage[] = [];
      for (const channel of await listChannels(api, session, search)) {
        // Unlike an event, a message from the REST API does not name its server.
        const payloads = (await readChannel(api, search, channel)).map((one) => ({
          ...one,
          guild_id: channel.guild_id,
        }));
        found.push(...messages.missed(payloads, channel, session.lookup));
      }
      return found;
    },
  };
}

/**
 * Lists the channels and threads with a message since the gap began, and the direct channels of recent requesters,
 * since Discord lists none for a bot. Recently used ones come first.
 */
async function listChannels(
  api: DiscordApi,
  { usedChannels }: DiscordSession,
  { from, recent, peopleWithoutDirect, read }: HistorySearch,
): Promise<SearchedChannel[]> {
  const direct = new Set(recent.filter(({ place }) => place.direct).map(({ place }) => place.channel));
  for (const user of peopleWithoutDirect) {
    const opened = await read("channels", `direct messages with ${user}`, async () =>
      withIdSchema.parse(await api.post(Routes.userChannels(), { body: { recipient_id: user } })),
    );
    if (opened) direct.add(opened.id);
  }
  const used = new Set(recent.flatMap(({ place }) => [place.channel, place.thread]));
  const active = usedChannels().filter(({ last_message_id: last }) => snowflakeTime(last) >= from);
  return [
    ...active.filter(({ id }) => used.has(id)),
    ...[...direct].map((id) => ({ id, type: ChannelType.DM })),
    ...active.filter(({ id }) => !used.has(id)),
  ];
}

/** Reads a channel backwards to the start of the gap, and returns its messages oldest first. */
async function readChannel(
  api: DiscordApi,
  { from, read, skip }: HistorySearch,
  { id, last_message_id: last }: SearchedChannel,
): Promise<Payload[]> {
  const what = `channel ${id}`;
  const newestFirst: Payload[] = [];
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const before = newestFirst.at(-1)?.id;
    const query = new URLSearchParams({ limit: String(PAGE_SIZE), ...(before && { before }) });
    const page = await read("channels", what, async () =>
      pageSchema.parse(await api.get(Routes.channelMessages(id), { query })),
    );
    // Discord answers with an empty list, not an error, when this permission is missing.
    if (page?.length === 0 && last && !before) skip(what, "it is empty, or Read Message History is not allowed there");
    newestFirst.push(...(page ?? []));
    if (!page || page.length < PAGE_SIZE || page.some((message) => snowflakeTime(message.id) < from))
      return newestFirst.reverse();
  }
  skip(`the rest of ${what}`, `it has more than ${MAX_PAGES * PAGE_SIZE} new messages`);
  return newestFirst.reverse();
}
