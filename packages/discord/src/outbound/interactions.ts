import { SurfaceError, type Place } from "@jumpseat/core";
import { InteractionResponseType, MessageFlags, RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { contentOf, plainMessage, type DiscordContent } from "../content.ts";
import { refusedWith } from "../failures.ts";
import { withIdSchema, snowflakeTime } from "../ids.ts";

/** Discord's 3 s deadline for responding to an interaction, plus 1 s for clock skew. */
const RESPONSE_DEADLINE_MS = 4000;
const POLL_MS = 150;

const EPHEMERAL_FLAGS = MessageFlags.Ephemeral | MessageFlags.SuppressEmbeds;

/** Builds an interaction's initial response, as a message that only its user sees. */
export function ephemeralResponse(text: string): object {
  return {
    type: InteractionResponseType.ChannelMessageWithSource,
    data: { ...contentOf(plainMessage(text)), flags: EPHEMERAL_FLAGS },
  };
}

/** Returns the id of the message that Jumpseat's gateway sent in response to a slash command, if there is one. */
export async function originalResponseId(api: DiscordApi, place: Place): Promise<string | undefined> {
  const found = await withInteractionToken(place, (application, token) =>
    api.get(Routes.webhookMessage(application, token), { auth: false }),
  );
  return found && withIdSchema.parse(found.result).id;
}

/** Sends an ephemeral follow-up to an interaction. Returns false if there is no usable interaction token. */
export async function followUp(api: DiscordApi, place: Place, content: DiscordContent): Promise<boolean> {
  const sent = await withInteractionToken(place, (application, token) =>
    api.post(Routes.webhook(application, token), { auth: false, body: { ...content, flags: EPHEMERAL_FLAGS } }),
  );
  return sent !== undefined;
}

/**
 * Runs `call` with the interaction's token, or returns undefined if there is no usable token. The token is valid for 15
 * minutes, but only once Jumpseat's gateway has responded. A request is queued before that response, so a worker can be
 * too early. That case is thrown as a short rate limit, which makes the delivery loop retry.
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
