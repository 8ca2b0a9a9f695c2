import { ApplicationFlags, Routes } from "discord-api-types/v10";
import { z } from "zod";
import type { DiscordApi } from "../client.ts";
import { withIdSchema } from "../ids.ts";

const MESSAGE_CONTENT = ApplicationFlags.GatewayMessageContent | ApplicationFlags.GatewayMessageContentLimited;

export const MESSAGE_CONTENT_BENEFITS =
  "With it, replies in a thread need no mention, and Jumpseat can read the rest of the thread, alerts, forwards and the message that someone replies to.";

const applicationSchema = z.object({ id: z.string(), bot: withIdSchema.optional(), flags: z.number().default(0) });

/** Reads the application that the token belongs to, including whether it has the Message Content intent. */
export async function readApplication(
  api: DiscordApi,
): Promise<{ id: string; bot: string; hasMessageContent: boolean }> {
  const { id, bot, flags } = applicationSchema.parse(await api.get(Routes.currentApplication()));
  return { id, bot: bot?.id ?? id, hasMessageContent: (flags & MESSAGE_CONTENT) !== 0 };
}
