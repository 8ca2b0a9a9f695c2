import { messageOf, type Message, type PlacedRequest } from "@jumpseat/core";
import { RESTJSONErrorCodes as Code } from "discord-api-types/v10";
import type { Api } from "./client.ts";
import { contentOf, plainly } from "./content.ts";
import { refusedWith } from "./failures.ts";
import { userOf } from "./ids.ts";
import { followUp } from "./interactions.ts";
import { directChannel, post } from "./posts.ts";

/**
 * Tells the requester alone. Only a live interaction can do that in a channel, so otherwise it is a direct message.
 * Whispers with one `key` show once.
 */
export async function whisper(
  api: Api,
  { place, requester, key: event }: Pick<PlacedRequest, "place" | "requester" | "key">,
  message: Message,
  { runId, key }: { runId?: string; key?: string },
): Promise<void> {
  const user = userOf(requester);
  const content = contentOf(message, { runId, user });
  if (await followUp(api, place, content)) return;
  // An operator has no eyes in Discord but the channel that they named.
  const channel = place.direct || !user ? place.channel : await directChannel(api, user);
  try {
    await post(api, channel, content, { key, needs: ["Send Messages"] });
  } catch (error) {
    // There is no private way left, so the cure, and only the cure, is said where they spoke.
    if (refusedWith(error, Code.CannotSendMessagesToThisUser) && place.details?.post) {
      const spokenIn = place.thread && place.thread !== place.details.post ? place.thread : place.channel;
      await post(api, spokenIn, contentOf(plainly(messageOf(error))), { key: `${event} closed` }).catch(
        () => undefined,
      );
    }
    throw error;
  }
}
