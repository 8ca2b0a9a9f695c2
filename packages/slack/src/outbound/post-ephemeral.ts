import type { Message, PlacedRequest } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { responseContentOf, sendWithPlainTextFallback, type SlackContent } from "../content.ts";
import { slackErrorCode, TIMEOUT_MS } from "../client.ts";
import { withSurfaceErrors } from "../failures.ts";
import { parseThreadId, userOf } from "../ids.ts";
import { openDirectMessages, postMessage } from "./posts.ts";

/** The key in the Slack metadata of a private notice sent as an ordinary message. Nothing looks it up. */
const EPHEMERAL_KEY = "whisper";
const CANNOT_POST_THERE = new Set(["channel_not_found", "not_in_channel", "user_not_in_channel", "is_archived"]);

/**
 * Sends a message that only the requester sees, by the first way that works: the request's `response_url`, the Web API
 * where they asked, or their direct messages. It goes in a thread only if the request was made inside that thread,
 * since otherwise they would not have it open.
 */
export async function postEphemeral(
  client: WebClient,
  { place, requester }: Pick<PlacedRequest, "place" | "requester">,
  message: Message,
  runId?: string,
): Promise<void> {
  const { channel, thread, direct, details: { responseUrl, inThread } = {} } = place;
  const ts = thread && inThread ? parseThreadId(thread).ts : undefined;
  const user = userOf(requester);
  const owner = { runId, user };
  if (responseUrl && (await respond(responseUrl, responseContentOf(message, owner), ts))) return;
  try {
    // A direct message is already private. An operator has no Slack user, so post in the channel that they specified.
    if (direct || !user) await postMessage(client, { channel, ts }, message, owner, EPHEMERAL_KEY);
    else
      await withSurfaceErrors(
        sendWithPlainTextFallback(message, owner, (content) =>
          client.chat.postEphemeral({ ...content, channel, user, thread_ts: ts }),
        ),
      );
  } catch (error) {
    if (!user || !CANNOT_POST_THERE.has(slackErrorCode(error) ?? "")) throw error;
    await postMessage(client, { channel: await openDirectMessages(client, user) }, message, owner, EPHEMERAL_KEY);
  }
}

/**
 * Posts to an interaction's `response_url`, and returns whether that worked. A failure is not retried: the URL serves
 * only five times, and Slack also answers 500 to content that it will never accept.
 */
async function respond(url: string, content: SlackContent, thread?: string): Promise<boolean> {
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ ...content, response_type: "ephemeral", replace_original: false, thread_ts: thread }),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  await response?.body?.cancel();
  return response?.ok ?? false;
}
