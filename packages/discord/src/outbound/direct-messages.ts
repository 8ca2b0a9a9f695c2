import { messageOf, type PlacedRequest } from "@jumpseat/core";
import type { DiscordApi } from "../client.ts";
import { contentOf, plainMessage, type DiscordContent } from "../content.ts";
import { DIRECT_MESSAGE_REFUSALS, refusedWith } from "../failures.ts";
import { userOf } from "../ids.ts";
import { existingThread, openDirectChannel, postMessage } from "./posts.ts";

export type Recipient = Pick<PlacedRequest, "key" | "place" | "requester">;

/** Tells the requester something about their request, by direct message. */
export function notifyRequester(api: DiscordApi, recipient: Recipient, text: string): Promise<void> {
  return sendDirectMessage(api, recipient, contentOf(plainMessage(text)), recipient.key);
}

/** Sends the requester a direct message. Those with the same `key` are shown only once. */
export async function sendDirectMessage(
  api: DiscordApi,
  { place, requester, key: event }: Recipient,
  content: DiscordContent,
  key?: string,
): Promise<void> {
  const user = userOf(requester);
  try {
    // An operator has no Discord user, so the message goes to the channel that they specified.
    const channel = place.direct || !user ? place.channel : await openDirectChannel(api, user);
    await postMessage(api, channel, content, { key, needs: ["Send Messages"] });
  } catch (error) {
    // The user blocks direct messages. Post how to allow them where the request was made, without the private message.
    if (refusedWith(error, ...DIRECT_MESSAGE_REFUSALS) && place.details?.post && !place.direct) {
      const requestChannel = existingThread(place) ?? place.channel;
      await postMessage(api, requestChannel, contentOf(plainMessage(messageOf(error))), {
        key: `${event} closed`,
      }).catch(() => undefined);
    }
    throw error;
  }
}
