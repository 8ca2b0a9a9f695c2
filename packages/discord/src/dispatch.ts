import type { Desk, PlacedRequest, Submission, Task } from "@jumpseat/core";
import { InteractionResponseType as Answer, InteractionType, MessageFlags, MessageType } from "discord-api-types/v10";
import { RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import { choicesFor } from "./autocomplete.ts";
import type { Api } from "./client.ts";
import { contentOf, echoOf, plainly } from "./content.ts";
import { allowing, refusedWith } from "./failures.ts";
import { PRIVATELY } from "./interactions.ts";
import { commandRequest, interactionSchema, namesBot, postRequest, pressOf } from "./requests.ts";
import type { Channel, CommandInteraction, Interaction, Names, PressInteraction } from "./requests.ts";
import { postSchema } from "./text.ts";
import { whisper } from "./whisper.ts";

/** What a connection knows of the bot and its servers. */
export interface Surroundings {
  names: (guild?: string) => Names;
  channel: (id: string) => Promise<Channel>;
}

type Whom = Pick<PlacedRequest, "key" | "place" | "requester">;

const SPOKEN: number[] = [MessageType.Default, MessageType.Reply];
const HIDDEN =
  "Discord did not show me your message, because it names my role and not me. Pick the app from the list, or use `/copilot`.";

const privately = (text: string) => ({
  type: Answer.ChannelMessageWithSource,
  data: { ...contentOf(plainly(text)), flags: PRIVATELY },
});

/** Every gateway gets every event. The desk accepts or refuses it for one of them, and only that one answers. */
export class Dispatch {
  constructor(
    private readonly api: Api,
    private readonly tasks: readonly Task[],
    private readonly desk: Desk,
  ) {}

  async interaction(payload: unknown, { names }: Surroundings): Promise<void> {
    const interaction = interactionSchema.safeParse(payload).data;
    if (!interaction) return;
    const bot = names().user;
    if (interaction.type === InteractionType.MessageComponent) return this.#press(interaction, bot);
    const request = commandRequest(interaction, bot);
    if (interaction.type === InteractionType.ApplicationCommand) return this.#command(interaction, request);
    const choices = await choicesFor(interaction, request, this.tasks, this.desk);
    await this.#answer(interaction, { type: Answer.ApplicationCommandAutocompleteResult, data: { choices } });
  }

  async message(payload: unknown, { names, channel }: Surroundings): Promise<void> {
    const post = postSchema.safeParse(payload).data;
    if (!post || post.author.bot || !SPOKEN.includes(post.type)) return;
    const bot = names(post.guild_id);
    const isHidden = !post.content && post.attachments.length === 0;
    if (isHidden && (!namesBot(post, bot) || post.mention_roles.length === 0)) return;
    const request = postRequest(post, await channel(post.channel_id), bot);
    if (!request) return;
    if (isHidden) return this.#tell(request, HIDDEN);

    const submission = await this.desk.submit(request);
    // What was overheard during an outage was most likely not meant for the bot.
    if (submission.outcome === "refused" && !(request.overheard && submission.code === "unavailable"))
      await this.#tell(request, submission.message);
    if (submission.outcome === "accepted" && submission.notice) await this.#tell(request, submission.notice);
  }

  async #command(interaction: CommandInteraction, request: PlacedRequest): Promise<void> {
    const submission = await this.desk.submit(request);
    if (submission.outcome !== "accepted") return this.#decline(interaction, request, submission);
    const { audience, notice } = submission;
    if (audience === "requester") {
      const thinking = { type: Answer.DeferredChannelMessageWithSource, data: { flags: MessageFlags.Ephemeral } };
      await this.#answer(interaction, thinking);
    } else if (audience === "direct" && !request.place.direct) {
      await this.#answer(interaction, privately("I am answering in your direct messages."));
    } else {
      await this.#answer(interaction, { type: Answer.ChannelMessageWithSource, data: contentOf(echoOf(request)) });
    }
    if (notice) await this.#tell(request, notice);
  }

  async #press(interaction: PressInteraction, bot: string): Promise<void> {
    const press = pressOf(interaction, bot);
    if (!press) return;
    const submission = await this.desk.press(press);
    if (submission.outcome === "accepted") await this.#answer(interaction, { type: Answer.DeferredMessageUpdate });
    else await this.#decline(interaction, press, submission);
  }

  async #decline(interaction: Interaction, whom: Whom, submission: Submission): Promise<void> {
    if (submission.outcome !== "refused") return;
    await this.#answer(interaction, privately(submission.message)).catch(async (error: unknown) => {
      if (!refusedWith(error, Code.UnknownInteraction)) throw error;
      // The 3 s are over, so the token is of no use.
      await this.#tell({ ...whom, place: { ...whom.place, details: undefined } }, submission.message);
    });
  }

  /** The desk cannot pick one gateway for a completion, a stop or its own outage. Then Discord takes the first. */
  async #answer({ id, token }: Interaction, body: object): Promise<void> {
    await this.api
      .post(Routes.interactionCallback(id, token), { auth: false, body })
      .catch(allowing(Code.InteractionHasAlreadyBeenAcknowledged));
  }

  #tell(whom: Whom, text: string): Promise<void> {
    return whisper(this.api, whom, plainly(text), { key: whom.key });
  }
}
