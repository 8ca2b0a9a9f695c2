import { SurfaceError, type Message, type PlacedRequest } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { contentOf, withContent, type Content } from "./blocks.ts";
import { TIMEOUT_MS } from "./client.ts";
import { call } from "./failures.ts";
import { spotOf, userOf } from "./ids.ts";
import { post } from "./posts.ts";

/** Tells the requester alone, where they are looking: in a thread only if that is where they spoke. */
export async function whisper(
  client: WebClient,
  { place, requester }: Pick<PlacedRequest, "place" | "requester">,
  message: Message,
  runId?: string,
): Promise<void> {
  const { channel, thread, direct, details: { responseUrl, inThread } = {} } = place;
  const ts = thread && inThread ? spotOf(thread).ts : undefined;
  const user = userOf(requester);
  const owner = { runId, user };
  if (responseUrl && (await call(respond(responseUrl, contentOf(message, owner), ts)))) return;
  // An operator has no eyes in Slack but the channel that they named.
  if (direct || !user) await post(client, { channel, ts }, message, owner, "whisper");
  else
    await call(
      withContent(message, owner, (content) => client.chat.postEphemeral({ ...content, channel, user, thread_ts: ts })),
    );
}

/** False when the URL is used up or has expired. */
async function respond(url: string, content: Content, thread?: string): Promise<boolean> {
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
