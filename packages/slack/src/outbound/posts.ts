import { SurfaceError, type Message } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { z } from "zod";
import { sendWithPlainTextFallback, type SlackMessageOwner } from "../content.ts";
import { withSurfaceErrors } from "../failures.ts";
import type { SlackLocation } from "../ids.ts";
import { messageSchema } from "../messages/schema.ts";

const PAGE_SIZE = 200;

const postSchema = messageSchema.extend({
  metadata: z.object({ event_payload: z.object({ key: z.unknown().optional() }).optional() }).optional(),
});

/** A message as Slack's API returns it. */
export type SlackPost = z.infer<typeof postSchema>;

/** Slack has no idempotency keys, so each message carries its key as metadata, by which `findMessage` can find it. */
export function metadataOf(key: string): { event_type: string; event_payload: { key: string } } {
  return { event_type: "jumpseat_message", event_payload: { key } };
}

export async function postMessage(
  client: WebClient,
  location: SlackLocation,
  message: Message,
  owner: SlackMessageOwner,
  key: string,
): Promise<string> {
  const { ts } = await withSurfaceErrors(
    sendWithPlainTextFallback(message, owner, (content) =>
      client.chat.postMessage({
        ...content,
        channel: location.channel,
        thread_ts: location.ts,
        unfurl_links: false,
        unfurl_media: false,
        metadata: metadataOf(key),
      }),
    ),
  );
  if (!ts) throw new SurfaceError({ kind: "unsure" });
  return ts;
}

/** Returns the id of the channel that holds the bot's direct messages with a user. */
export async function openDirectMessages(client: WebClient, user: string): Promise<string> {
  const { channel } = await withSurfaceErrors(client.conversations.open({ users: user }));
  if (!channel?.id) throw new SurfaceError({ kind: "unsure" });
  return channel.id;
}

/** Returns the `ts` of the message posted with this key, for when the response to a post was lost. */
export async function findMessage(
  client: WebClient,
  location: SlackLocation,
  key: string,
): Promise<string | undefined> {
  for await (const ts of messagesWithKey(client, location, key)) return ts;
  return undefined;
}

/**
 * Yields the `ts` of each message posted with this key. A streaming message cannot have metadata until it stops, so it
 * carries the key as the id of its first block.
 */
export async function* messagesWithKey(
  client: WebClient,
  location: SlackLocation,
  key: string,
): AsyncGenerator<string> {
  for await (const { ts, metadata, blocks } of readMessages(client, location)) {
    if (metadata?.event_payload?.key === key || blocks.some(({ block_id: id }) => id === key)) yield ts;
  }
}

/**
 * Yields a whole thread, oldest first, or the newest page of a channel. Yields nothing if the bot may not read there.
 */
export async function* readMessages(client: WebClient, { channel, ts }: SlackLocation): AsyncGenerator<SlackPost> {
  const query = { channel, include_all_metadata: true, limit: PAGE_SIZE };
  let cursor: string | undefined;
  do {
    const reading = ts ? client.conversations.replies({ ...query, ts, cursor }) : client.conversations.history(query);
    const page = await withSurfaceErrors(reading).catch(ignoreRefusal);
    for (const message of page?.messages ?? []) {
      const parsed = postSchema.safeParse(message).data;
      // Slack repeats the thread's root message at the start of every page.
      if (parsed && !(cursor && parsed.ts === ts)) yield parsed;
    }
    cursor = ts && page?.response_metadata?.next_cursor;
  } while (cursor);
}

function ignoreRefusal(error: unknown): undefined {
  if (!(error instanceof SurfaceError) || error.failure.kind !== "refused") throw error;
}
