import { SurfaceError, type Message } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { z } from "zod";
import { withContent, type Owner } from "./blocks.ts";
import { call } from "./failures.ts";
import type { Spot } from "./ids.ts";

const PAGE = 200;

const postSchema = z.object({
  ts: z.string(),
  user: z.string().optional(),
  bot_profile: z.object({ name: z.string().optional() }).optional(),
  text: z.string().default(""),
  blocks: z.array(z.looseObject({ type: z.string(), block_id: z.string().optional() })).default([]),
  files: z.array(z.object({ name: z.string().nullish(), size: z.number().optional() })).default([]),
  metadata: z.object({ event_payload: z.object({ key: z.unknown().optional() }).optional() }).optional(),
});

/** A message as Slack gives it back. */
export type Post = z.infer<typeof postSchema>;

/** Slack has no idempotency key, so each post carries its key as metadata. */
export function metadataOf(key: string): { event_type: string; event_payload: { key: string } } {
  return { event_type: "jumpseat_message", event_payload: { key } };
}

export async function post(
  client: WebClient,
  spot: Spot,
  message: Message,
  owner: Owner,
  key: string,
): Promise<string> {
  const { ts } = await call(
    withContent(message, owner, (content) =>
      client.chat.postMessage({
        ...content,
        channel: spot.channel,
        thread_ts: spot.ts,
        unfurl_links: false,
        unfurl_media: false,
        metadata: metadataOf(key),
      }),
    ),
  );
  if (!ts) throw new SurfaceError({ kind: "unsure" });
  return ts;
}

export async function find(client: WebClient, spot: Spot, key: string): Promise<string | undefined> {
  for await (const ts of keyed(client, spot, key)) return ts;
  return undefined;
}

/** A stream can have no metadata until it stops, so its key is the id of its first block. */
export async function* keyed(client: WebClient, spot: Spot, key: string): AsyncGenerator<string> {
  for await (const { ts, metadata, blocks } of read(client, spot)) {
    if (metadata?.event_payload?.key === key || blocks.some(({ block_id: id }) => id === key)) yield ts;
  }
}

/** A whole thread, oldest first, or the newest page of a channel. Where the bot may not read, there is nothing. */
export async function* read(client: WebClient, { channel, ts }: Spot): AsyncGenerator<Post> {
  const query = { channel, include_all_metadata: true, limit: PAGE };
  let cursor: string | undefined;
  do {
    const reading = ts ? client.conversations.replies({ ...query, ts, cursor }) : client.conversations.history(query);
    const page = await call(reading).catch(unlessRefused);
    for (const message of page?.messages ?? []) {
      const parsed = postSchema.safeParse(message).data;
      // The root leads every page.
      if (parsed && !(cursor && parsed.ts === ts)) yield parsed;
    }
    cursor = ts && page?.response_metadata?.next_cursor;
  } while (cursor);
}

function unlessRefused(error: unknown): undefined {
  if (!(error instanceof SurfaceError) || error.trouble.kind !== "refused") throw error;
}
