import type { RequestService, PlacedRequest, Submission, Task } from "@jumpseat/core";
import {
  InteractionResponseType as ResponseType,
  InteractionType,
  MessageFlags,
  MessageType,
} from "discord-api-types/v10";
import { RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import { choicesFor } from "./autocomplete.ts";
import type { DiscordApi } from "../client.ts";
import { contentOf, requestEcho, plainMessage } from "../content.ts";
import { ignoreCodes, refusedWith } from "../failures.ts";
import { EPHEMERAL_FLAGS } from "../outbound/interactions.ts";
import { commandRequest, interactionSchema, mentionsBot, messageRequest, buttonPressOf } from "./requests.ts";
import type {
  DiscordChannel,
  CommandInteraction,
  DiscordInteraction,
  BotMentionIds,
  ButtonInteraction,
} from "./requests.ts";
import { postSchema } from "../text.ts";
import { postEphemeral } from "../outbound/post-ephemeral.ts";

/** Looks up the bot's ids and a channel's type, using the connection's cache where possible. */
export interface GuildLookup {
  names: (guild?: string) => BotMentionIds;
  channel: (id: string) => Promise<DiscordChannel>;
}

type EphemeralRecipient = Pick<PlacedRequest, "key" | "place" | "requester">;

const USER_MESSAGE_TYPES: number[] = [MessageType.Default, MessageType.Reply];
const CONTENT_HIDDEN_NOTICE =
  "Discord did not show me your message, because it names my role and not me. Pick the app from the list, or use `/copilot`.";

const ephemeralResponse = (text: string) => ({
  type: ResponseType.ChannelMessageWithSource,
  data: { ...contentOf(plainMessage(text)), flags: EPHEMERAL_FLAGS },
});

/**
 * Turns Discord events into requests, and responds to them. Discord sends every event to every Jumpseat gateway
 * process. The request service deduplicates them, so only the process whose submission is accepted or refused responds.
 */
export class DiscordDispatcher {
  constructor(
    private readonly api: DiscordApi,
    private readonly tasks: readonly Task[],
    private readonly requestService: RequestService,
  ) {}

  async interaction(payload: unknown, { names }: GuildLookup): Promise<void> {
    const interaction = interactionSchema.safeParse(payload).data;
    if (!interaction) return;
    const bot = names().user;
    if (interaction.type === InteractionType.MessageComponent) return this.#press(interaction, bot);
    const request = commandRequest(interaction, bot);
    if (interaction.type === InteractionType.ApplicationCommand) return this.#command(interaction, request);
    const choices = await choicesFor(interaction, request, this.tasks, this.requestService);
    await this.#respond(interaction, { type: ResponseType.ApplicationCommandAutocompleteResult, data: { choices } });
  }

  async message(payload: unknown, { names, channel }: GuildLookup): Promise<void> {
    const post = postSchema.safeParse(payload).data;
    if (!post || post.author.bot || !USER_MESSAGE_TYPES.includes(post.type)) return;
    const bot = names(post.guild_id);
    const isHidden = !post.content && post.attachments.length === 0;
    if (isHidden && (!mentionsBot(post, bot) || post.mention_roles.length === 0)) return;
    const request = messageRequest(post, await channel(post.channel_id), bot);
    if (!request) return;
    if (isHidden) return this.#notifyRequester(request, CONTENT_HIDDEN_NOTICE);

    const submission = await this.requestService.submit(request);
    // Do not report an outage for a thread reply that did not mention the bot: it was probably meant for someone else.
    if (submission.outcome === "refused" && !(request.overheard && submission.code === "unavailable"))
      await this.#notifyRequester(request, submission.message);
    if (submission.outcome === "accepted" && submission.notice) await this.#notifyRequester(request, submission.notice);
  }

  async #command(interaction: CommandInteraction, request: PlacedRequest): Promise<void> {
    const submission = await this.requestService.submit(request);
    if (submission.outcome !== "accepted") return this.#respondIfRefused(interaction, request, submission);
    const { audience, notice } = submission;
    if (audience === "requester") {
      const thinking = { type: ResponseType.DeferredChannelMessageWithSource, data: { flags: MessageFlags.Ephemeral } };
      await this.#respond(interaction, thinking);
    } else if (audience === "direct" && !request.place.direct) {
      await this.#respond(interaction, ephemeralResponse("I am answering in your direct messages."));
    } else {
      await this.#respond(interaction, {
        type: ResponseType.ChannelMessageWithSource,
        data: contentOf(requestEcho(request)),
      });
    }
    if (notice) await this.#notifyRequester(request, notice);
  }

  async #press(interaction: ButtonInteraction, bot: string): Promise<void> {
    const press = buttonPressOf(interaction, bot);
    if (!press) return;
    const submission = await this.requestService.press(press);
    if (submission.outcome === "accepted")
      await this.#respond(interaction, { type: ResponseType.DeferredMessageUpdate });
    else await this.#respondIfRefused(interaction, press, submission);
  }

  async #respondIfRefused(
    interaction: DiscordInteraction,
    recipient: EphemeralRecipient,
    submission: Submission,
  ): Promise<void> {
    if (submission.outcome !== "refused") return;
    await this.#respond(interaction, ephemeralResponse(submission.message)).catch(async (error: unknown) => {
      if (!refusedWith(error, Code.UnknownInteraction)) throw error;
      // Discord's 3 s deadline has passed and the interaction token is invalid, so send a direct message instead.
      await this.#notifyRequester(
        { ...recipient, place: { ...recipient.place, details: undefined } },
        submission.message,
      );
    });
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

  #notifyRequester(recipient: EphemeralRecipient, text: string): Promise<void> {
    return postEphemeral(this.api, recipient, plainMessage(text), { key: recipient.key });
  }
}
