import { SurfaceError, type Message, type PlacedRequest } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { contentOf, sendWithPlainTextFallback, type SlackContent } from "../content.ts";
import { TIMEOUT_MS } from "../client.ts";
import { withSurfaceErrors } from "../failures.ts";
import { parseThreadId, userOf } from "../ids.ts";
import { postMessage } from "./posts.ts";

/** The key in the Slack metadata of a private notice sent as an ordinary message. Nothing looks it up. */
const EPHEMERAL_KEY = "whisper";

/**
 * Sends a message that only the requester sees. It goes in a thread only if the request was made inside that thread,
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
  if (responseUrl && (await withSurfaceErrors(respond(responseUrl, contentOf(message, owner), ts)))) return;
  // A direct message is already private. An operator has no Slack user, so post in the channel that they specified.
  if (direct || !user) await postMessage(client, { channel, ts }, message, owner, EPHEMERAL_KEY);
  else
    await withSurfaceErrors(
      sendWithPlainTextFallback(message, owner, (content) =>
        client.chat.postEphemeral({ ...content, channel, user, thread_ts: ts }),
      ),
    );
}

/** Posts to an interaction's `response_url`. Returns false if the URL has expired or reached its usage limit. */
async function respond(url: string, content: SlackContent, thread?: string): Promise<boolean> {
  const { ok, status, body } = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ ...content, response_type: "ephemeral", replace_original: false, thread_ts: thread }),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  await body?.cancel();
  if (status >= 500 || status === 429) throw new SurfaceError({ kind: "unsure" });
  return ok;
}
