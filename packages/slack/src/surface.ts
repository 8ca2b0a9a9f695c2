import { clip, inlineCode, SurfaceError, type Message, type PlacedRequest, type Surface } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { contentOf, plainContentOf, type Content } from "./blocks.ts";
import { refusalOf, TIMEOUT_MS } from "./client.ts";
import { call } from "./failures.ts";
import { defuse } from "./text.ts";

const METADATA_TYPE = "jumpseat_message";
const TOO_COMPLEX = new Set(["invalid_blocks", "msg_blocks_too_long", "msg_blocks_too_many", "msg_too_long"]);

export class SlackSurface implements Surface {
  /** `chat.update` allows 50 a minute for the whole workspace; the rest is left for final texts. */
  readonly limits = { length: 11_500, editIntervalMs: 800, editsPerMinute: 30 };
  readonly defuse = defuse;
  readonly #channel: string;

  constructor(
    private readonly client: WebClient,
    private readonly request: PlacedRequest,
  ) {
    this.#channel = request.place.channel;
  }

  /** A slash command has no message of its own, so it gets a root that says who asked for what. */
  async open(key: string, again: boolean): Promise<string> {
    const { place, requester, text } = this.request;
    const found = place.thread ?? (again ? await this.find(undefined, key) : undefined);
    const asked = inlineCode(clip(text.replace(/\s+/g, " "), 300));
    return (
      found ??
      this.post(
        undefined,
        { text: defuse(asked), footer: [{ text: `Asked by ${requester.name ?? requester.id}` }] },
        key,
      )
    );
  }

  async post(thread: string | undefined, message: Message, key: string): Promise<string> {
    const { ts } = await withContent(message, (content) =>
      this.client.chat.postMessage({
        ...content,
        channel: this.#channel,
        thread_ts: thread,
        unfurl_links: false,
        unfurl_media: false,
        metadata: { event_type: METADATA_TYPE, event_payload: { key } },
      }),
    );
    if (!ts) throw new SurfaceError({ kind: "unsure" });
    return ts;
  }

  /** Slack has no idempotency key, so each post carries its key as metadata. */
  async find(thread: string | undefined, key: string): Promise<string | undefined> {
    const { conversations } = this.client;
    const query = { channel: this.#channel, include_all_metadata: true, limit: 200 };
    let cursor: string | undefined;
    do {
      const reading = thread ? conversations.replies({ ...query, ts: thread, cursor }) : conversations.history(query);
      // Where the bot may post but not read, a message too many is better than no answer.
      const page = await call(reading).catch(unlessRefused);
      const found = page?.messages?.find(
        ({ metadata }) => JSON.stringify(metadata?.event_payload) === JSON.stringify({ key }),
      );
      if (found) return found.ts;
      cursor = thread && page?.response_metadata?.next_cursor;
    } while (cursor);
    return undefined;
  }

  async edit(_thread: string, ts: string, message: Message): Promise<void> {
    await withContent(message, (content) => this.client.chat.update({ ...content, channel: this.#channel, ts }));
  }

  async remove(_thread: string, ts: string): Promise<void> {
    await call(this.client.chat.delete({ channel: this.#channel, ts }));
  }

  async whisper(message: Message): Promise<void> {
    const { place, requester } = this.request;
    const responseUrl = place.details?.responseUrl;
    if (responseUrl && (await call(respond(responseUrl, contentOf(message))))) return;
    if (place.direct && place.thread) {
      await this.post(place.thread, message, "whisper");
      return;
    }
    const user = requester.id.replace("slack:", "");
    // An ephemeral reply shows only in a thread that is already open.
    const thread_ts = place.details?.inThread ? place.thread : undefined;
    await withContent(message, (content) =>
      this.client.chat.postEphemeral({ ...content, channel: this.#channel, user, thread_ts }),
    );
  }
}

function withContent<T>(message: Message, send: (content: Content) => Promise<T>): Promise<T> {
  return call(
    send(contentOf(message)).catch((error: unknown) => {
      if (!TOO_COMPLEX.has(refusalOf(error) ?? "")) throw error;
      return send(plainContentOf(message));
    }),
  );
}

/** False when the URL is used up or has expired. */
async function respond(url: string, content: Content): Promise<boolean> {
  const { ok, status, body } = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ ...content, response_type: "ephemeral", replace_original: false }),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  await body?.cancel();
  if (status >= 500 || status === 429) throw new SurfaceError({ kind: "unsure" });
  return ok;
}

function unlessRefused(error: unknown): undefined {
  if (!(error instanceof SurfaceError) || error.trouble.kind !== "refused") throw error;
}
