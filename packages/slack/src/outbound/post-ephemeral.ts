import { SurfaceError, type Message, type PlacedRequest } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { contentOf, sendWithPlainTextFallback, type SlackContent } from "../content.ts";
import { TIMEOUT_MS } from "../client.ts";
import { withSurfaceErrors } from "../failures.ts";
import { parseThreadId, userOf } from "../ids.ts";
import { postMessage } from "./posts.ts";

/** Tells the requester alone, where they are looking: in a thread only if that is where they spoke. */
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
  // An operator has no eyes in Slack but the channel that they named.
  if (direct || !user) await postMessage(client, { channel, ts }, message, owner, "whisper");
  else
    await withSurfaceErrors(
      sendWithPlainTextFallback(message, owner, (content) =>
        client.chat.postEphemeral({ ...content, channel, user, thread_ts: ts }),
      ),
    );
}

/** False when the URL is used up or has expired. */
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
