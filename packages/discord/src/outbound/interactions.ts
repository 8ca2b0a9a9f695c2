import { SurfaceError, type Place } from "@jumpseat/core";
import { MessageFlags, RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import type { DiscordContent } from "../content.ts";
import { refusedWith } from "../failures.ts";
import { withIdSchema, snowflakeTime } from "../ids.ts";

/** Discord's 3 s, and one more for clocks that differ. */
const RESPONSE_DEADLINE_MS = 4000;
const POLL_MS = 150;

export const EPHEMERAL_FLAGS = MessageFlags.Ephemeral | MessageFlags.SuppressEmbeds;

/** The id of the message that the gateway answered a slash command with, if there is one. */
export async function originalResponseId(api: DiscordApi, place: Place): Promise<string | undefined> {
  const found = await withInteractionToken(place, (application, token) =>
    api.get(Routes.webhookMessage(application, token), { auth: false }),
  );
  return found && withIdSchema.parse(found.result).id;
}

/** Shows a message to the one who gave a slash command. False if that can no longer be done. */
export async function followUp(api: DiscordApi, place: Place, content: DiscordContent): Promise<boolean> {
  const sent = await withInteractionToken(place, (application, token) =>
    api.post(Routes.webhook(application, token), { auth: false, body: { ...content, flags: EPHEMERAL_FLAGS } }),
  );
  return sent !== undefined;
}

/**
 * An interaction's token works from the gateway's answer until 15 minutes later. A request is queued before it is
 * answered, so a worker may be early, and is then told to come back.
 */
async function withInteractionToken(
  { details: { application, token, post } = {} }: Place,
  call: (application: string, token: string) => Promise<unknown>,
): Promise<{ result: unknown } | undefined> {
  if (!application || !token || !post) return undefined;
  try {
    return { result: await call(application, token) };
  } catch (error) {
    if (
      refusedWith(error, Code.UnknownWebhook, Code.UnknownMessage) &&
      Date.now() < snowflakeTime(post) + RESPONSE_DEADLINE_MS
    )
      throw new SurfaceError({ kind: "limited", waitMs: POLL_MS });
    if (error instanceof SurfaceError && ["refused", "gone"].includes(error.failure.kind)) return undefined;
    throw error;
  }
}
