/** The message command in a message's Apps menu. It opens a modal that asks what to do with the message. */
import { HOUR, type KeyValueStore, type PlacedRequest, type QuotedMessage, type StoreKey } from "@jumpseat/core";
import { ComponentType, InteractionResponseType, MessageFlags, TextInputStyle } from "discord-api-types/v10";
import { fromDiscord, type NameLookup } from "../messages/markup.ts";
import { quoteOf } from "../messages/visible-content.ts";
import { ephemeralResponse } from "../outbound/interactions.ts";
import { MESSAGE_COMMAND } from "../setup/commands.ts";
import { placeOf, supportsThreads } from "./places.ts";
import { interactionSource, type MessageCommandInteraction, type ModalInteraction } from "./requests.ts";

const DEFAULT_TEXT = "summarize this";

const EPHEMERAL_NOTICE =
  "Only you can see that message, and my answer would be public. Paste it into a direct message to me.";
const EMPTY_NOTICE = "That message has no text or files that I can read. Choose another.";
const UNAVAILABLE_NOTICE = "Jumpseat cannot reach its queue (Redis) just now. Try again in a minute.";
const EXPIRED_NOTICE = `That form has expired. Choose **${MESSAGE_COMMAND}** on the message again.`;

export type DraftStore = Pick<KeyValueStore, "get" | "set">;

/**
 * The message whose modal is open. It is stored because a submitted modal does not carry it, and without the Message
 * Content intent the command's own payload is the only readable copy.
 */
const draftKey = (id: string): StoreKey<{ messageId: string; quoted: QuotedMessage[] }> => ({
  key: `discord-message-command:${id}`,
  ttlMs: HOUR,
});

function modalFor(draftId: string): object {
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
    data: { custom_id: draftId, title: MESSAGE_COMMAND, components: [field] },
  };
}

/** Stores the chosen message, and returns the response to the command. */
export async function openModal(
  kv: DraftStore,
  { id, data }: MessageCommandInteraction,
  names: NameLookup,
): Promise<object> {
  const post = data.resolved.messages[data.target_id];
  if (post && post.flags & MessageFlags.Ephemeral) return ephemeralResponse(EPHEMERAL_NOTICE);
  const quoted = post ? quoteOf(post, names) : [];
  if (quoted.length === 0) return ephemeralResponse(EMPTY_NOTICE);
  return kv.set(draftKey(id), { messageId: data.target_id, quoted }).then(
    () => modalFor(id),
    () => ephemeralResponse(UNAVAILABLE_NOTICE),
  );
}

/** Converts a submitted modal into a request, or else returns the response that says why it cannot. */
export async function modalRequest(
  kv: DraftStore,
  interaction: ModalInteraction,
  bot: string,
  names: NameLookup,
): Promise<{ request: PlacedRequest } | { response: object }> {
  const { channel, data } = interaction;
  const typed = data.components[0].component.value?.trim() ?? "";
  const draft = await kv.get(draftKey(data.custom_id)).then(
    (found) => found ?? EXPIRED_NOTICE,
    () => UNAVAILABLE_NOTICE,
  );
  // The response closes the modal, so it gives back what was typed.
  if (typeof draft === "string")
    return { response: ephemeralResponse(typed ? `${draft} You wrote:\n>>> ${typed}` : draft) };

  const { messageId: root, quoted } = draft;
  const { place, ...source } = interactionSource(interaction, bot);
  const request = {
    ...source,
    place: supportsThreads(channel) ? placeOf(channel, { ...place.details, root }, root) : place,
    text: fromDiscord(typed, names) || DEFAULT_TEXT,
    isMessage: true,
    quoted,
  };
  return { request };
}
