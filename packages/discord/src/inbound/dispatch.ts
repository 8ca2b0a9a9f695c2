import type { RequestService, PlacedRequest, Submission, Task } from "@jumpseat/core";
import { InteractionResponseType as Answer, InteractionType, MessageFlags, MessageType } from "discord-api-types/v10";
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

/** What a connection knows of the bot and its servers. */
export interface GuildLookup {
  names: (guild?: string) => BotMentionIds;
  channel: (id: string) => Promise<DiscordChannel>;
}

type EphemeralRecipient = Pick<PlacedRequest, "key" | "place" | "requester">;

const USER_MESSAGE_TYPES: number[] = [MessageType.Default, MessageType.Reply];
const CONTENT_HIDDEN_NOTICE =
  "Discord did not show me your message, because it names my role and not me. Pick the app from the list, or use `/copilot`.";

const ephemeralResponse = (text: string) => ({
  type: Answer.ChannelMessageWithSource,
  data: { ...contentOf(plainMessage(text)), flags: EPHEMERAL_FLAGS },
});

/** Every gateway gets every event. The desk accepts or refuses it for one of them, and only that one answers. */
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
    await this.#answer(interaction, { type: Answer.ApplicationCommandAutocompleteResult, data: { choices } });
  }

  async message(payload: unknown, { names, channel }: GuildLookup): Promise<void> {
    const post = postSchema.safeParse(payload).data;
    if (!post || post.author.bot || !USER_MESSAGE_TYPES.includes(post.type)) return;
    const bot = names(post.guild_id);
    const isHidden = !post.content && post.attachments.length === 0;
    if (isHidden && (!mentionsBot(post, bot) || post.mention_roles.length === 0)) return;
    const request = messageRequest(post, await channel(post.channel_id), bot);
    if (!request) return;
    if (isHidden) return this.#tell(request, CONTENT_HIDDEN_NOTICE);

    const submission = await this.requestService.submit(request);
    // What was overheard during an outage was most likely not meant for the bot.
    if (submission.outcome === "refused" && !(request.overheard && submission.code === "unavailable"))
      await this.#tell(request, submission.message);
    if (submission.outcome === "accepted" && submission.notice) await this.#tell(request, submission.notice);
  }

  async #command(interaction: CommandInteraction, request: PlacedRequest): Promise<void> {
    const submission = await this.requestService.submit(request);
    if (submission.outcome !== "accepted") return this.#decline(interaction, request, submission);
    const { audience, notice } = submission;
    if (audience === "requester") {
      const thinking = { type: Answer.DeferredChannelMessageWithSource, data: { flags: MessageFlags.Ephemeral } };
      await this.#answer(interaction, thinking);
    } else if (audience === "direct" && !request.place.direct) {
      await this.#answer(interaction, ephemeralResponse("I am answering in your direct messages."));
    } else {
      await this.#answer(interaction, { type: Answer.ChannelMessageWithSource, data: contentOf(requestEcho(request)) });
    }
    if (notice) await this.#tell(request, notice);
  }

  async #press(interaction: ButtonInteraction, bot: string): Promise<void> {
    const press = buttonPressOf(interaction, bot);
    if (!press) return;
    const submission = await this.requestService.press(press);
    if (submission.outcome === "accepted") await this.#answer(interaction, { type: Answer.DeferredMessageUpdate });
    else await this.#decline(interaction, press, submission);
  }

  async #decline(
    interaction: DiscordInteraction,
    recipient: EphemeralRecipient,
    submission: Submission,
  ): Promise<void> {
    if (submission.outcome !== "refused") return;
    await this.#answer(interaction, ephemeralResponse(submission.message)).catch(async (error: unknown) => {
      if (!refusedWith(error, Code.UnknownInteraction)) throw error;
      // The 3 s are over, so the token is of no use.
      await this.#tell({ ...recipient, place: { ...recipient.place, details: undefined } }, submission.message);
    });
  }

  /** The desk cannot pick one gateway for a completion, a stop or its own outage. Then Discord takes the first. */
  async #answer({ id, token }: DiscordInteraction, body: object): Promise<void> {
    await this.api
      .post(Routes.interactionCallback(id, token), { auth: false, body })
      .catch(ignoreCodes(Code.InteractionHasAlreadyBeenAcknowledged));
  }

  #tell(recipient: EphemeralRecipient, text: string): Promise<void> {
    return postEphemeral(this.api, recipient, plainMessage(text), { key: recipient.key });
  }
}
