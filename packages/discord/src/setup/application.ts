import { ApplicationFlags, Routes } from "discord-api-types/v10";
import { z } from "zod";
import type { DiscordApi } from "../client.ts";
import { withIdSchema } from "../ids.ts";

const MESSAGE_CONTENT = ApplicationFlags.GatewayMessageContent | ApplicationFlags.GatewayMessageContentLimited;

export const MESSAGE_CONTENT_BENEFITS =
  "With it, replies in a thread need no mention, and Jumpseat can read the rest of the thread, alerts, forwards and the message that someone replies to.";

export const ENDPOINT_PROBLEM =
  "The Discord application has an Interactions Endpoint URL, so its slash commands and buttons go there and never reach Jumpseat. Empty that field under General Information in the Developer Portal.";

const applicationSchema = z.object({
  id: z.string(),
  bot: withIdSchema.optional(),
  flags: z.number().default(0),
  interactions_endpoint_url: z.string().nullish(),
});

/** Reads the application that the token belongs to, including whether it has the Message Content intent. */
export async function readApplication(
  api: DiscordApi,
): Promise<{ id: string; bot: string; hasMessageContent: boolean; hasEndpoint: boolean }> {
  const {
    id,
    bot,
    flags,
    interactions_endpoint_url: endpoint,
  } = applicationSchema.parse(await api.get(Routes.currentApplication()));
  return { id, bot: bot?.id ?? id, hasMessageContent: (flags & MESSAGE_CONTENT) !== 0, hasEndpoint: Boolean(endpoint) };
}
