import type { Place, PlacedRequest, ButtonPress } from "@jumpseat/core";
import type { SlashCommand } from "@slack/bolt";
import { z } from "zod";
import { parseButtonValue } from "../content.ts";
import { isDirect, threadId } from "../ids.ts";
import { fromSlackCommand } from "../text.ts";
import type { ChannelKind } from "./channel-kinds.ts";

/**
 * Converts a slash command into a request. A group conversation that the bot cannot see counts as direct, so that the
 * answer goes to the requester's direct messages. In any other hidden channel, posting fails with how to invite the bot.
 */
export function commandRequest(command: SlashCommand, kind?: ChannelKind): PlacedRequest {
  const isHiddenGroup = kind === "hidden" && command.channel_name.startsWith("mpdm-");
  return {
    key: `slack:command:${command.trigger_id}`,
    requester: { id: `slack:${command.user_id}`, kind: "person", name: command.user_name },
    text: fromSlackCommand(command.text),
    external: kind === "external",
    place: {
      platform: "slack",
      channel: command.channel_id,
      direct: isDirect(command.channel_id) || isHiddenGroup,
      details: { responseUrl: command.response_url, team: command.team_id },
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
