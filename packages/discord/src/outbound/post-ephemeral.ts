import { messageOf, type Message, type PlacedRequest } from "@jumpseat/core";
import { RESTJSONErrorCodes as Code } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { contentOf, plainMessage } from "../content.ts";
import { refusedWith } from "../failures.ts";
import { userOf } from "../ids.ts";
import { followUp } from "./interactions.ts";
import { existingThread, openDirectChannel, postMessage } from "./posts.ts";

export type EphemeralRecipient = Pick<PlacedRequest, "key" | "place" | "requester">;

/** Tells the requester something about their request. */
export function notifyRequester(api: DiscordApi, recipient: EphemeralRecipient, text: string): Promise<void> {
  return postEphemeral(api, recipient, plainMessage(text), { key: recipient.key });
}

/**
 * Sends a message that only the requester sees. In a channel that needs a valid interaction token, so without one this
 * falls back to a direct message. Direct messages with the same `key` are shown only once.
 */
export async function postEphemeral(
  api: DiscordApi,
  { place, requester, key: event }: EphemeralRecipient,
  message: Message,
  { runId, key }: { runId?: string; key?: string },
): Promise<void> {
  const user = userOf(requester);
  const content = contentOf(message, { runId, user });
  if (await followUp(api, place, content)) return;
  // An operator has no Discord user, so the message goes to the channel that they specified.
  const channel = place.direct || !user ? place.channel : await openDirectChannel(api, user);
  try {
    await postMessage(api, channel, content, { key, needs: ["Send Messages"] });
  } catch (error) {
    // The user blocks direct messages. Post how to allow them where the request was made, without the private message.
    if (refusedWith(error, Code.CannotSendMessagesToThisUser) && place.details?.post) {
      const requestChannel = existingThread(place) ?? place.channel;
      await postMessage(api, requestChannel, contentOf(plainMessage(messageOf(error))), {
        key: `${event} closed`,
      }).catch(() => undefined);
    }
    throw error;
  }
}
