import { clip, inlineCode, SurfaceError } from "@jumpseat/core";
import type { Attachment, ChatPost, Log, Message, PlacedRequest, Surface, TextFile } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { withContent, type Owner } from "./blocks.ts";
import type { SlackOptions } from "./client.ts";
import type { Directory } from "./directory.ts";
import { call } from "./failures.ts";
import { download, upload, wasUploaded } from "./files.ts";
import { history } from "./history.ts";
import { spotOf, threadId, userOf } from "./ids.ts";
import { find, keyed, post } from "./posts.ts";
import { Streams, type StreamPause } from "./streams.ts";
import { defuse } from "./text.ts";
import { whisper } from "./whisper.ts";

/** What all of a worker's surfaces share. */
export interface Installation {
  options: SlackOptions;
  client: WebClient;
  directory: Directory;
  streamPause: StreamPause;
  log: Log;
}

export class SlackSurface implements Surface {
  /** `chat.update` allows 50 a minute for the whole workspace; the rest is left for final texts. */
  readonly limits = { length: 11_500, editIntervalMs: 800, editsPerMinute: 30 };
  readonly defuse = defuse;
  readonly #client: WebClient;
  readonly #owner: Owner;
  readonly #streams: Streams;

  constructor(
    private readonly slack: Installation,
    private readonly request: PlacedRequest,
    private readonly run: { id: string; direct: boolean },
  ) {
    this.#client = slack.client;
    this.#owner = { runId: run.id, user: userOf(request.requester) };
    this.#streams = new Streams(slack.client, slack.streamPause, { ...this.#owner, team: request.place.details?.team });
  }

  async open(key: string, again: boolean): Promise<string> {
    const { place } = this.request;
    const { user } = this.#owner;
    if (!this.run.direct || place.direct || !user) return place.thread ?? this.#root(place.channel, key, again);

    const { channel } = await call(this.#client.conversations.open({ users: user }));
    if (!channel?.id) throw new SurfaceError({ kind: "unsure" });
    const thread = await this.#root(channel.id, key, again);
    await this.whisper({ text: "I am answering in your direct messages.", footer: [] }).catch((err: unknown) =>
      this.slack.log.warn({ err }, "could not say where the answer is"),
    );
    return thread;
  }

  async post(thread: string, message: Message, key: string): Promise<string> {
    const spot = spotOf(thread);
    return (await this.#streams.start(spot, message, key)) ?? post(this.#client, spot, message, this.#owner, key);
  }

  find(thread: string, key: string): Promise<string | undefined> {
    return find(this.#client, spotOf(thread), key);
  }

  async findAll(thread: string, key: string): Promise<string[]> {
    const { channel, ts: root } = spotOf(thread);
    const found = [];
    for (const spot of [{ channel }, { channel, ts: root }])
      for await (const ts of keyed(this.#client, spot, key)) if (ts !== root) found.push(ts);
    return found;
  }

  async edit(thread: string, ts: string, message: Message): Promise<void> {
    const { channel } = spotOf(thread);
    if (await this.#streams.append(channel, ts, message)) return;
    const update = (): Promise<unknown> =>
      withContent(message, this.#owner, (content) => this.#client.chat.update({ ...content, channel, ts }));
    await call(this.#streams.whenStopped(channel, ts, update));
  }

  remove(thread: string, ts: string): Promise<void> {
    const { channel } = spotOf(thread);
    return call(this.#streams.whenStopped(channel, ts, () => this.#client.chat.delete({ channel, ts })));
  }

  whisper(message: Message): Promise<void> {
    return whisper(this.#client, this.request, message, this.run.id);
  }

  async upload(thread: string, file: TextFile, again: boolean): Promise<void> {
    const spot = spotOf(thread);
    if (again && (await wasUploaded(this.#client, spot, file, this.request.place.details?.post))) return;
    await upload(this.#client, spot, file);
  }

  async history(thread: string): Promise<ChatPost[]> {
    const { place } = this.request;
    const spot = spotOf(thread);
    const before = place.details?.post;
    // Nothing comes before a request that began its thread, or that had a root posted for it.
    if (thread !== place.thread || spot.ts === before) return [];
    return history(this.#client, this.slack.directory, spot, before);
  }

  download(attachment: Attachment): Promise<Uint8Array> {
    return call(download(this.slack.options, attachment));
  }

  /** A request with no message of its own in the channel gets a root that says who asked for what. */
  async #root(channel: string, key: string, again: boolean): Promise<string> {
    const found = again ? await find(this.#client, { channel }, key) : undefined;
    if (found) return threadId(channel, found);
    const { requester, text } = this.request;
    const { user } = this.#owner;
    const name = requester.name ?? (user ? await this.slack.directory.nameOf(user) : requester.id);
    const asked = defuse(inlineCode(clip(text.replace(/\s+/g, " "), 300)));
    const root = { text: asked, footer: [{ text: `Asked by ${name}` }] };
    return threadId(channel, await post(this.#client, { channel }, root, this.#owner, key));
  }
}
