import { messageOf, type Message, type PlacedRequest } from "@jumpseat/core";
import { RESTJSONErrorCodes as Code } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { contentOf, plainMessage } from "../content.ts";
import { refusedWith } from "../failures.ts";
import { userOf } from "../ids.ts";
import { followUp } from "./interactions.ts";
import { openDirectChannel, postMessage } from "./posts.ts";

/**
 * Tells the requester alone. Only a live interaction can do that in a channel, so otherwise it is a direct message.
 * Whispers with one `key` show once.
 */
export async function postEphemeral(
  api: DiscordApi,
  { place, requester, key: event }: Pick<PlacedRequest, "place" | "requester" | "key">,
  message: Message,
  { runId, key }: { runId?: string; key?: string },
): Promise<void> {
  const user = userOf(requester);
  const content = contentOf(message, { runId, user });
  if (await followUp(api, place, content)) return;
  // An operator has no eyes in Discord but the channel that they named.
  const channel = place.direct || !user ? place.channel : await openDirectChannel(api, user);
  try {
    await postMessage(api, channel, content, { key, needs: ["Send Messages"] });
  } catch (error) {
    // There is no private way left, so the cure, and only the cure, is said where they spoke.
    if (refusedWith(error, Code.CannotSendMessagesToThisUser) && place.details?.post) {
      const spokenIn = place.thread && place.thread !== place.details.post ? place.thread : place.channel;
      await postMessage(api, spokenIn, contentOf(plainMessage(messageOf(error))), { key: `${event} closed` }).catch(
        () => undefined,
      );
    }
    throw error;
  }
}
