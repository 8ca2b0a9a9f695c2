import type { Audience, RequestService, PlacedRequest, Submission, Task } from "@jumpseat/core";
import { InteractionResponseType as ResponseType, InteractionType, MessageFlags } from "discord-api-types/v10";
import { RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import { choicesFor } from "./autocomplete.ts";
import type { DiscordApi } from "../client.ts";
import { contentOf, plainMessage, requestEcho } from "../content.ts";
import { ignoreCodes, refusedWith } from "../failures.ts";
import type { NameLookup } from "../messages/markup.ts";
import { ephemeralResponse, InteractionWebhooks } from "../outbound/interactions.ts";
import { notifyRequester, type Recipient } from "../outbound/direct-messages.ts";
import { modalRequest, openModal, type DraftStore } from "./message-command.ts";
import type { GuildLookup } from "./places.ts";
import { commandRequest, interactionSchema, isMessageCommand, buttonPressOf } from "./requests.ts";
import type { DiscordInteraction, ButtonInteraction, ModalInteraction } from "./requests.ts";

/**
 * Turns interactions into requests, and responds to them. Discord sends every event to every Jumpseat gateway
 * process. The request service deduplicates them, so only the process whose submission is accepted or refused responds.
 */
export class DiscordInteractionHandler {
  readonly #webhooks: InteractionWebhooks;

  constructor(
    private readonly api: DiscordApi,
    private readonly tasks: readonly Task[],
    private readonly requestService: RequestService,
    private readonly kv: DraftStore,
  ) {
    this.#webhooks = new InteractionWebhooks(api, kv);
  }

  async created(payload: unknown, lookup: GuildLookup): Promise<void> {
    const interaction = interactionSchema.safeParse(payload).data;
    if (!interaction) return;
    const [bot, names] = [lookup.bot().user, lookup.names(interaction.guild_id)];
    if (interaction.type === InteractionType.MessageComponent) return this.#press(interaction, bot);
    if (interaction.type === InteractionType.ModalSubmit) return this.#modal(interaction, bot, names);
    if (isMessageCommand(interaction)) return this.#respond(interaction, await openModal(this.kv, interaction, names));
    const request = commandRequest(interaction, bot, names);
    if (interaction.type === InteractionType.ApplicationCommand) return this.#command(interaction, request);
    const choices = await choicesFor(interaction, request, this.tasks, this.requestService);
    await this.#respond(interaction, { type: ResponseType.ApplicationCommandAutocompleteResult, data: { choices } });
  }

  async #modal(interaction: ModalInteraction, bot: string, names: NameLookup): Promise<void> {
    const read = await modalRequest(this.kv, interaction, bot, names);
    await ("request" in read ? this.#command(interaction, read.request) : this.#respond(interaction, read.response));
  }

  async #command(interaction: DiscordInteraction, request: PlacedRequest): Promise<void> {
    const submission = await this.requestService.submit(request);
    // A modal that gets no response stays open and shows an error.
    if (submission.outcome === "ignored" && !submission.refusal)
      return this.#respond(interaction, ephemeralResponse("There is nothing for me to do with that."));
    if (submission.outcome !== "accepted") return this.#respondIfRefused(interaction, request, submission);
    const { audience, notice } = submission;
    await this.#respondForRun(interaction, acknowledgementOf(request, audience));
    if (notice && !(await this.#webhooks.followUp(request.place, contentOf(plainMessage(notice)))))
      await notifyRequester(this.api, request, notice);
  }

  async #press(interaction: ButtonInteraction, bot: string): Promise<void> {
    const press = buttonPressOf(interaction, bot);
    if (!press) return;
    const submission = await this.requestService.press(press);
    if (submission.outcome === "accepted")
      await this.#respondForRun(interaction, { type: ResponseType.DeferredMessageUpdate });
    else await this.#respondIfRefused(interaction, press, submission);
  }

  async #respondIfRefused(
    interaction: DiscordInteraction,
    recipient: Recipient,
    submission: Submission,
  ): Promise<void> {
    if (submission.outcome !== "refused") return;
    await this.#respond(interaction, ephemeralResponse(submission.message)).catch(async (error: unknown) => {
      if (!refusedWith(error, Code.UnknownInteraction)) throw error;
      // Discord's 3 s deadline has passed and the interaction token is invalid, so send a direct message instead.
      await notifyRequester(this.api, recipient, submission.message);
    });
  }

  /** Responds to an interaction that a run will handle, and tells its worker that it may follow up. */
  #respondForRun(interaction: DiscordInteraction, body: object): Promise<void> {
    return this.#respond(interaction, body).finally(() => this.#webhooks.markResponded(interaction.id));
  }

  /**
   * Sends the interaction's initial response. Autocomplete, Stop presses and outage errors are not deduplicated, so
   * several gateway processes may respond. Discord accepts the first, and the others ignore the resulting error.
   */
  async #respond({ id, token }: DiscordInteraction, body: object): Promise<void> {
    await this.api
      .post(Routes.interactionCallback(id, token), { auth: false, body })
      .catch(ignoreCodes(Code.InteractionHasAlreadyBeenAcknowledged));
  }
}

/** Builds the initial response to a command that was accepted. */
function acknowledgementOf(request: PlacedRequest, audience?: Audience): object {
  if (audience === "requester")
    return { type: ResponseType.DeferredChannelMessageWithSource, data: { flags: MessageFlags.Ephemeral } };
  if (audience === "direct" && !request.place.direct)
    return ephemeralResponse("I am answering in your direct messages.");
  if (request.place.details?.root) return ephemeralResponse("I am answering in a thread on that message.");
  return { type: ResponseType.ChannelMessageWithSource, data: contentOf(requestEcho(request)) };
}
