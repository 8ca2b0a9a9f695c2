import type { PlacedRequest } from "@jumpseat/core";
import type { SlashCommand } from "@slack/bolt";
import { z } from "zod";
import { fromSlack } from "./text.ts";

export function commandRequest(command: SlashCommand): PlacedRequest {
  return {
    key: `slack:command:${command.trigger_id}`,
    requester: { id: `slack:${command.user_id}`, kind: "person", name: command.user_name },
    text: fromSlack(command.text),
    place: {
      platform: "slack",
      channel: command.channel_id,
      direct: command.channel_id.startsWith("D"),
      details: { responseUrl: command.response_url, team: command.team_id },
    },
  };
}

/** A post by a person. Edits, joins and other bots' posts do not fit. */
const envelope = z.object({
  team_id: z.string().default(""),
  is_ext_shared_channel: z.boolean().optional(),
  event: z.object({
    type: z.enum(["app_mention", "message"]),
    subtype: z.enum(["file_share", "thread_broadcast"]).optional(),
    bot_id: z.null().optional(),
    edited: z.undefined().optional(),
    user: z.string(),
    channel: z.string(),
    ts: z.string(),
    thread_ts: z.string().optional(),
    text: z.string().default(""),
  }),
});

/** The request in a mention or a direct message, if the event is one. */
export function postRequest(body: unknown, botUserId: string): PlacedRequest | undefined {
  const parsed = envelope.safeParse(body).data;
  if (!parsed) return undefined;
  const { type, user, channel, ts, thread_ts: thread, text } = parsed.event;
  const direct = channel.startsWith("D");
  if (user === botUserId || (type === "message" && !direct)) return undefined;
  const mention = new RegExp(`(?:^\\s*(?:hi|hey|hello)[\\s,]*)?<@${botUserId}(?:\\|[^>]*)?>[:,]?[ \\t]*`, "gi");
  return {
    // One post can arrive both as a mention and as a message, so the post is the identity, not the event.
    key: `slack:post:${channel}:${ts}`,
    requester: { id: `slack:${user}`, kind: "person" },
    text: fromSlack(text.replace(mention, "")),
    external: parsed.is_ext_shared_channel,
    place: {
      platform: "slack",
      channel,
      thread: thread ?? ts,
      direct,
      details: { team: parsed.team_id, ...(thread && { inThread: "yes" }) },
    },
  };
}
