import { MINUTE, SECOND, sleep, SurfaceError } from "@jumpseat/core";
import type { KeyValueStore, Place, StoreKey } from "@jumpseat/core";
import { InteractionResponseType, MessageFlags, RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { contentOf, plainMessage, type DiscordContent } from "../content.ts";
import { refusedWith } from "../failures.ts";
import { withIdSchema, snowflakeTime } from "../ids.ts";

/** Discord's 3 s deadline for responding to an interaction, plus 1 s for the response's own round trip. */
const RESPONSE_DEADLINE_MS = 4 * SECOND;
const POLL_MS = 25;
const TOKEN_LIFETIME_MS = 15 * MINUTE;

const EPHEMERAL_FLAGS = MessageFlags.Ephemeral | MessageFlags.SuppressEmbeds;

export type WebhookStore = Pick<KeyValueStore, "get" | "set">;

const stateKey = (interaction: string): StoreKey<"open" | "closed"> => ({
  key: `discord-webhook:${interaction}`,
  ttlMs: TOKEN_LIFETIME_MS,
});

/** Builds an interaction's initial response, as a message that only its user sees. */
export function ephemeralResponse(text: string): object {
  return {
    type: InteractionResponseType.ChannelMessageWithSource,
    data: { ...contentOf(plainMessage(text)), flags: EPHEMERAL_FLAGS },
  };
}

/**
 * Calls the webhooks of interactions. One exists only once Jumpseat's gateway has responded, and a request is queued
 * before that, so a worker can be too early. Discord restricts a client that calls a webhook again after a 404.
 * Therefore the gateway records its response in the store, workers wait for that record, and a refusal is recorded too.
 */
export class InteractionWebhooks {
  constructor(
    private readonly api: DiscordApi,
    private readonly kv: WebhookStore,
  ) {}

  /** Lets workers call the webhook. Call it after a failed response too, since that may have reached Discord. */
  markResponded(interaction: string): Promise<void> {
    return this.#record(interaction, "open");
  }

  /** Returns the id of the message that Jumpseat's gateway sent in response to a slash command, if there is one. */
  async originalResponseId(place: Place): Promise<string | undefined> {
    const found = await this.#call(place, (application, token) =>
      this.api.get(Routes.webhookMessage(application, token), { auth: false }),
    );
    return found && withIdSchema.parse(found.result).id;
  }

  /** Sends an ephemeral follow-up to an interaction. Returns false if there is no usable webhook. */
  async followUp(place: Place, content: DiscordContent): Promise<boolean> {
    const sent = await this.#call(place, (application, token) =>
      this.api.post(Routes.webhook(application, token), { auth: false, body: { ...content, flags: EPHEMERAL_FLAGS } }),
    );
    return sent !== undefined;
  }

  async #call(
    { details: { application, token, post: interaction } = {} }: Place,
    call: (application: string, token: string) => Promise<unknown>,
  ): Promise<{ result: unknown } | undefined> {
    if (!application || !token || !interaction || !(await this.#isOpen(interaction))) return undefined;
    try {
      return { result: await call(application, token) };
    } catch (error) {
      if (refusedWith(error, Code.UnknownWebhook, Code.UnknownMessage, Code.InvalidWebhookToken))
        await this.#record(interaction, "closed");
      if (error instanceof SurfaceError && ["refused", "gone"].includes(error.failure.kind)) return undefined;
      throw error;
    }
  }

  async #isOpen(interaction: string): Promise<boolean> {
    const deadline = Date.now() + RESPONSE_DEADLINE_MS;
    do {
      const state = await this.kv.get(stateKey(interaction)).catch(() => undefined);
      if (state) return state === "open";
      if (Date.now() - snowflakeTime(interaction) > TOKEN_LIFETIME_MS) return false;
      await sleep(POLL_MS);
    } while (Date.now() < deadline);
    // The gateway crashed, or is an older release that records nothing. It can no longer respond, so one try settles it.
    await this.markResponded(interaction);
    return true;
  }

  /** A failure is ignored, because a missing record only costs a worker the wait for the deadline. */
  #record(interaction: string, state: "open" | "closed"): Promise<void> {
    return this.kv.set(stateKey(interaction), state).catch(() => undefined);
  }
}
