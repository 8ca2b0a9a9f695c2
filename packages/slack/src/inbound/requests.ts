import type { Attachment, Place, PlacedRequest, ButtonPress } from "@jumpseat/core";
import type { SlashCommand } from "@slack/bolt";
import { z } from "zod";
import { parseButtonValue } from "../content.ts";
import { isDirect, threadId } from "../ids.ts";
import { fromSlack } from "../text.ts";

/** Converts a slash command into a request. */
export function commandRequest(command: SlashCommand): PlacedRequest {
  return {
    key: `slack:command:${command.trigger_id}`,
    requester: { id: `slack:${command.user_id}`, kind: "person", name: command.user_name },
    text: fromSlack(command.text),
    place: {
      platform: "slack",
      channel: command.channel_id,
      direct: isDirect(command.channel_id),
      details: { responseUrl: command.response_url, team: command.team_id },
    },
  };
}

/** Slack omits the details of a file that the app may not see. The defaults defer that error to the download. */
const attachmentSchema = z
  .object({
    name: z.string().catch("file"),
    mimetype: z.string().catch("application/octet-stream"),
    size: z.number().catch(0),
    url_private: z.string().catch(""),
  })
  .transform((file): Attachment => ({
    name: file.name,
    mediaType: file.mimetype,
    bytes: file.size,
    url: file.url_private,
  }));

/** Matches a new message from a person. Edits, channel joins and bots' messages fail to parse. */
const messageEventSchema = z.object({
  team_id: z.string().default(""),
  is_ext_shared_channel: z.boolean().optional(),
  event: z.object({
    type: z.enum(["app_mention", "message"]),
    subtype: z.enum(["file_share", "thread_broadcast"]).optional(),
    bot_id: z.null().optional(),
    edited: z.undefined().optional(),
    user: z.string(),
    user_team: z.string().optional(),
    channel: z.string(),
    ts: z.string(),
    thread_ts: z.string().optional(),
    text: z.string().default(""),
    files: z.array(attachmentSchema).optional(),
  }),
});

/** Converts a mention, a direct message or a thread reply into a request. Returns undefined for any other event. */
export function messageRequest(body: unknown, botUserId: string): PlacedRequest | undefined {
  const parsed = messageEventSchema.safeParse(body).data;
  if (!parsed) return undefined;
  const { type, user, channel, ts, thread_ts: thread, text, files, user_team: team = parsed.team_id } = parsed.event;
  if (user === botUserId) return undefined;
  const direct = isDirect(channel);
  const mention = new RegExp(`(?:^\\s*(?:hi|hey|hello)[\\s,]*)?<@${botUserId}(?:\\|[^>]*)?>[:,]?[ \\t]*`, "gi");
  const overheard = type === "message" && !direct;
  // Skip top-level messages, those that mention the bot (they also arrive as `app_mention`), and those that start by
  // mentioning someone else.
  if (overheard && (!thread || text.search(mention) >= 0 || /^\s*<[@!]/.test(text))) return undefined;
  return {
    // Key on the message and not the event, because one message can arrive as both `app_mention` and `message`.
    key: `slack:post:${channel}:${ts}`,
    requester: { id: `slack:${user}`, kind: "person" },
    text: fromSlack(text.replace(mention, "")),
    isMessage: true,
    external: parsed.is_ext_shared_channel,
    ...(overheard && { overheard }),
    ...(files && { attachments: files }),
    place: {
      platform: "slack",
      channel,
      thread: threadId(channel, thread ?? ts),
      direct,
      details: { team, post: ts, ...(thread && { inThread: "yes" }) },
    },
  };
}

const blockActionsSchema = z.object({
  trigger_id: z.string(),
  response_url: z.string().optional(),
  user: z.object({ id: z.string(), username: z.string().optional() }),
  channel: z.object({ id: z.string() }),
  message: z.object({ thread_ts: z.string().optional() }).optional(),
  actions: z.tuple([z.object({ value: z.string() })]),
});

/** Parses a press of one of a run's buttons. Returns undefined for any other payload. */
export function buttonPressOf(body: unknown): (ButtonPress & { place: Place }) | undefined {
  const parsed = blockActionsSchema.safeParse(body).data;
  const pressed = parsed && parseButtonValue(parsed.actions[0].value);
  if (!pressed) return undefined;
  const { user, channel, message, response_url: responseUrl } = parsed;
  const thread = message?.thread_ts && threadId(channel.id, message.thread_ts);
  return {
    ...pressed,
    key: `slack:press:${parsed.trigger_id}`,
    requester: { id: `slack:${user.id}`, kind: "person", name: user.username },
    place: {
      platform: "slack",
      channel: channel.id,
      thread,
      direct: isDirect(channel.id),
      details: { ...(responseUrl && { responseUrl }), ...(thread && { inThread: "yes" }) },
    },
  };
}
