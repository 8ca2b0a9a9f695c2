import { ApplicationFlags, Routes } from "discord-api-types/v10";
import { z } from "zod";
import type { Api } from "./client.ts";
import { identified } from "./ids.ts";

const MESSAGE_CONTENT = ApplicationFlags.GatewayMessageContent | ApplicationFlags.GatewayMessageContentLimited;

const applicationSchema = z.object({ id: z.string(), bot: identified.optional(), flags: z.number().default(0) });

/** The application that the token belongs to. `readsMessages`: it has the Message Content intent. */
export async function readApplication(api: Api): Promise<{ id: string; bot: string; readsMessages: boolean }> {
  const { id, bot, flags } = applicationSchema.parse(await api.get(Routes.currentApplication()));
  return { id, bot: bot?.id ?? id, readsMessages: (flags & MESSAGE_CONTENT) !== 0 };
}
