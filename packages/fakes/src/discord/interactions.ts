import { randomUUID } from "node:crypto";
import { z } from "zod";
import { app, nextId } from "./app.ts";
import { type FakeDiscordContent, contentSchema, EPHEMERAL, partsOf } from "./content.ts";
import type { FakeDiscordGateway } from "./gateway.ts";
import type { GuildChannel, DiscordMessage, GuildState } from "./guild.ts";
import { parseOrThrow, FakeDiscordError } from "./api-error.ts";
import { modalSchema } from "./modals.ts";
import { channelJson, userJson } from "./payloads.ts";

export const INTERACTION = { command: 2, press: 3, autocomplete: 4, modal: 5 } as const;
const ANSWER = { message: 4, deferred: 5, silent: 6, choices: 8, modal: 9 } as const;
const ANSWERS: Record<number, number[]> = {
  [INTERACTION.command]: [ANSWER.message, ANSWER.deferred, ANSWER.modal],
  [INTERACTION.modal]: [ANSWER.message, ANSWER.deferred],
  [INTERACTION.press]: [ANSWER.message, ANSWER.deferred, ANSWER.silent],
  [INTERACTION.autocomplete]: [ANSWER.choices],
};
const ANSWER_MS = 3000;
const TOKEN_MS = 15 * 60_000;

const choice = z.strictObject({ name: z.string().min(1).max(100), value: z.string().max(100) });

const answerSchema = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal(ANSWER.message), data: contentSchema }),
  z.strictObject({
    type: z.literal(ANSWER.deferred),
    data: z.strictObject({ flags: z.literal(EPHEMERAL) }).optional(),
  }),
  z.strictObject({ type: z.literal(ANSWER.silent) }),
  z.strictObject({ type: z.literal(ANSWER.modal), data: modalSchema }),
  z.strictObject({ type: z.literal(ANSWER.choices), data: z.strictObject({ choices: z.array(choice).max(25) }) }),
]);

interface InteractionRecord {
  type: number;
  user: string;
  channel: string;
  at: number;
  answer?: z.infer<typeof answerSchema>;
  /** The response message, if it is public. */
  original?: DiscordMessage;
  /** The flags of a deferred ("thinking") response. The first follow-up replaces that response and inherits them. */
  thinking?: number;
  settle: () => void;
}

export class InteractionRegistry {
  readonly #byToken = new Map<string, InteractionRecord>();

  constructor(
    private readonly guild: GuildState,
    private readonly gateway: FakeDiscordGateway,
  ) {}

  /** Resolves once the interaction has been answered, or its 3 s are over. */
  send(type: number, user: string, channel: GuildChannel, fields: object): Promise<InteractionRecord> {
    const person = userJson(this.guild, user);
    const event = {
      ...fields,
      id: nextId(),
      application_id: app.id,
      type,
      token: randomUUID(),
      channel_id: channel.id,
      channel: channelJson(this.guild, channel),
      entitlements: [],
      authorizing_integration_owners: { 0: app.guild },
      ...(channel.recipient
        ? { user: person }
        : { guild_id: app.guild, member: { user: person, roles: [], permissions: "0" } }),
    };
    return new Promise((resolve) => {
      const settle = (): void => resolve(interaction);
      const interaction: InteractionRecord = { type, user, channel: channel.id, at: performance.now(), settle };
      this.#byToken.set(event.token, interaction);
      setTimeout(settle, ANSWER_MS).unref();
      this.gateway.dispatch("INTERACTION_CREATE", () => event);
    });
  }

  answer(token: string, body: unknown): void {
    const interaction = this.#byToken.get(token);
    if (interaction?.answer) throw new FakeDiscordError("Interaction has already been acknowledged.");
    if (!interaction || performance.now() - interaction.at > ANSWER_MS)
      throw new FakeDiscordError("Unknown interaction");
    const answer = parseOrThrow(answerSchema, body);
    if (!ANSWERS[interaction.type]?.includes(answer.type)) throw new FakeDiscordError("Invalid Form Body", "type");
    if (answer.type === ANSWER.message) interaction.original = this.#show(interaction, answer.data);
    if (answer.type === ANSWER.deferred) interaction.thinking = answer.data?.flags ?? 0;
    interaction.answer = answer;
    interaction.settle();
  }

  followUp(token: string, body: unknown): void {
    const interaction = this.#answered(token);
    const content = parseOrThrow(contentSchema, body);
    this.#show(interaction, { ...content, flags: interaction.thinking ?? content.flags });
    interaction.thinking = undefined;
  }

  original(token: string): DiscordMessage {
    const { original } = this.#answered(token);
    if (!original || original.deleted) throw new FakeDiscordError("Unknown Message");
    return original;
  }

  expire(): void {
    for (const interaction of this.#byToken.values()) interaction.at -= TOKEN_MS;
  }

  #answered(token: string): InteractionRecord {
    const interaction = this.#byToken.get(token);
    if (!interaction?.answer) throw new FakeDiscordError("Unknown Webhook");
    if (performance.now() - interaction.at > TOKEN_MS) throw new FakeDiscordError("Invalid Webhook Token");
    return interaction;
  }

  #show({ user, channel }: InteractionRecord, body: FakeDiscordContent): DiscordMessage | undefined {
    const { content = "", flags = 0 } = body;
    if (!content.trim()) throw new FakeDiscordError("Cannot send an empty message");
    if (!(flags & EPHEMERAL)) return this.guild.post({ channel, user: app.id, answersCommand: true }, body);
    this.guild.ephemeral.push({ user, channel, text: partsOf(content).text });
    return undefined;
  }
}
