/** The message command in a message's Apps menu. It opens a modal that asks what to do with the message. */
import { HOUR, type PlacedRequest, type QuotedMessage } from "@jumpseat/core";
import { ComponentType, InteractionResponseType, MessageFlags, TextInputStyle } from "discord-api-types/v10";
import { LRUCache } from "lru-cache";
import type { DiscordApi } from "../client.ts";
import { fromDiscord, type NameLookup } from "../messages/markup.ts";
import { quoteOf } from "../messages/visible-content.ts";
import { readPost } from "../outbound/history.ts";
import { ephemeralResponse } from "../outbound/interactions.ts";
import { MESSAGE_COMMAND } from "../setup/commands.ts";
import { placeOf, supportsThreads } from "./places.ts";
import { interactionSource, type MessageCommandInteraction, type ModalInteraction } from "./requests.ts";

const DEFAULT_TEXT = "summarize this";
const MODAL_ID = "message:";

const EPHEMERAL_NOTICE =
  "Only you can see that message, and my answer would be public. Paste it into a direct message to me.";
const EMPTY_NOTICE = "That message has no text or files that I can read. Choose another.";
export const MESSAGE_LOST_NOTICE = `I can no longer read that message. Choose **${MESSAGE_COMMAND}** on it again.`;

function modalFor(messageId: string): object {
  const input = {
    type: ComponentType.TextInput,
    custom_id: "text",
    style: TextInputStyle.Paragraph,
    required: false,
    placeholder: "Why does this happen? · fix this · create an issue from this",
  };
  const field = {
    type: ComponentType.Label,
    label: "What should I do with this message?",
    description: "Leave it empty for a summary. Add --private for an answer by direct message.",
    component: input,
  };
  return {
    type: InteractionResponseType.Modal,
    data: { custom_id: MODAL_ID + messageId, title: MESSAGE_COMMAND, components: [field] },
  };
}

export class MessageCommand {
  /**
   * The messages whose modal is open. A submitted modal does not carry its message, and without the Message Content
   * intent the command's own payload is the only readable copy.
   */
  readonly #chosen = new LRUCache<string, QuotedMessage[]>({ max: 1000, ttl: HOUR });

  constructor(private readonly api: DiscordApi) {}

  /** Remembers the chosen message, and returns the response to the command. */
  open({ data }: MessageCommandInteraction, names: NameLookup): object {
    const post = data.resolved.messages[data.target_id];
    if (post && post.flags & MessageFlags.Ephemeral) return ephemeralResponse(EPHEMERAL_NOTICE);
    const quoted = post ? quoteOf(post, names) : [];
    if (quoted.length === 0) return ephemeralResponse(EMPTY_NOTICE);
    this.#chosen.set(data.target_id, quoted);
    return modalFor(data.target_id);
  }

  /** Converts a submitted modal into a request. Returns undefined if its message can no longer be read. */
  async request(interaction: ModalInteraction, bot: string, names: NameLookup): Promise<PlacedRequest | undefined> {
    const { channel, data } = interaction;
    const id = data.custom_id.slice(MODAL_ID.length);
    const quoted = this.#chosen.get(id) ?? (await this.#fetch(channel.id, id, names));
    if (quoted.length === 0) return undefined;
    const { place, ...source } = interactionSource(interaction, bot);
    return {
      ...source,
      place: supportsThreads(channel) ? placeOf(channel, { ...place.details, root: id }, id) : place,
      text: fromDiscord(data.components[0].component.value?.trim() ?? "", names) || DEFAULT_TEXT,
      isMessage: true,
      quoted,
    };
  }

  /** For a modal that was opened before this process started. */
  async #fetch(channel: string, id: string, names: NameLookup): Promise<QuotedMessage[]> {
    const post = await readPost(this.api, channel, id).catch(() => undefined);
    return post ? quoteOf(post, names) : [];
  }
}
