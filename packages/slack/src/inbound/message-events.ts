import { HOUR, SECOND, type PlacedRequest } from "@jumpseat/core";
import { z } from "zod";
import { isDirect, threadId } from "../ids.ts";
import { quotedIn } from "../messages/read.ts";
import { messageSchema } from "../messages/schema.ts";
import { fromSlack, type NameLookup } from "../text.ts";

/** Slack's own notices and reminders come from these users, and have no `bot_id`. */
const SYSTEM_USERS = new Set(["USLACK", "USLACKBOT"]);

/** Matches a person's message. Channel joins and bots' messages fail to parse. */
const postSchema = messageSchema.extend({
  subtype: z.enum(["file_share", "thread_broadcast"]).optional(),
  bot_id: z.null().optional(),
  edited: z.object({ ts: z.string() }).optional(),
  user: z.string().refine((user) => !SYSTEM_USERS.has(user)),
  user_team: z.string().optional(),
});

const eventSchema = z.object({
  team_id: z.string().default(""),
  is_ext_shared_channel: z.boolean().optional(),
  event: z.union([
    z.object({
      subtype: z.literal("message_changed"),
      channel: z.string(),
      message: postSchema,
      previous_message: z.object({ text: z.string().default("") }),
    }),
    postSchema.extend({ type: z.enum(["app_mention", "message"]), channel: z.string() }),
  ]),
});

type MessageEvent = z.infer<typeof eventSchema>["event"];

/**
 * Reads a mention, a direct message or a thread reply, and returns a function that builds its request from the names
 * that it mentions. Returns undefined for any other event.
 */
export function parseMessageEvent(
  body: unknown,
  botUserId: string,
): ((nameOf: NameLookup) => PlacedRequest) | undefined {
  const parsed = eventSchema.safeParse(body).data;
  if (!parsed) return undefined;
  const { event } = parsed;
  const post = event.subtype === "message_changed" ? event.message : event;
  const mention = new RegExp(`(?:^\\s*(?:hi|hey|hello)[\\s,]*)?<@${botUserId}(?:\\|[^>]*)?>[:,]?[ \\t]*`, "gi");
  const audience = addressing(event, (text) => text.search(mention) >= 0);
  if (!audience || post.user === botUserId) return undefined;

  const { channel } = event;
  const { user, ts, thread_ts: thread, text, files, user_team: team = parsed.team_id } = post;
  return (nameOf) => {
    const quoted = quotedIn(post, nameOf);
    return {
      // Key on the message and not the event, because one message can arrive as several events, and again when edited.
      key: `slack:post:${channel}:${ts}`,
      requester: { id: `slack:${user}`, kind: "person" },
      text: fromSlack(text.replace(mention, ""), { nameOf }),
      isMessage: true,
      external: parsed.is_ext_shared_channel,
      ...(audience === "overheard" && { overheard: true }),
      ...(files.length > 0 && { attachments: files }),
      ...(quoted.length > 0 && { quoted }),
      place: {
        platform: "slack",
        channel,
        thread: threadId(channel, thread ?? ts),
        direct: isDirect(channel),
        details: { team, post: ts, ...(thread && thread !== ts && { inThread: "yes" }) },
      },
    };
  };
}

/** Whether an event is meant for the bot, might be, or is not. */
function addressing(
  event: MessageEvent,
  mentionsBot: (text: string) => boolean,
): "addressed" | "overheard" | undefined {
  if (event.subtype === "message_changed")
    return mentionsBot(event.message.text) && !mentionsBot(event.previous_message.text) ? "addressed" : undefined;

  const { type, channel, text, ts, thread_ts: thread, edited, attachments } = event;
  // Slack repeats `app_mention` after every edit, without the earlier text. Repeats are certain to be recognized for an
  // hour, so a later edit is left to `message_changed`.
  if (edited && (type === "message" || (Number(edited.ts) - Number(ts)) * SECOND >= HOUR)) return undefined;
  if (isDirect(channel)) return "addressed";
  // A mention inside a forwarded message is not the forwarder's.
  if (type === "app_mention") return mentionsBot(text) || attachments.length === 0 ? "addressed" : undefined;
  // Skip top-level messages, those that mention the bot (they also arrive as `app_mention`), and those that start by
  // mentioning someone else.
  return !thread || mentionsBot(text) || /^\s*<[@!]/.test(text) ? undefined : "overheard";
}
