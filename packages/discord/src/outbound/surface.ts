import type { Attachment, ChatPost, Message, PlacedRequest, Surface, TextFile } from "@jumpseat/core";
import { RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { contentOf, requestEcho, headline, type DiscordMessageOwner } from "../content.ts";
import { ignoreCodes, type DiscordPermission } from "../failures.ts";
import { download } from "./files.ts";
import { readHistory } from "./history.ts";
import { userOf } from "../ids.ts";
import { originalResponseId } from "./interactions.ts";
import { openDirectChannel, postMessage, withUnarchivedThread, startThread } from "./posts.ts";
import { postEphemeral } from "./post-ephemeral.ts";

export class DiscordSurface implements Surface {
  /** A channel allows about five edits in 5 s, and the bot as a whole 50 calls a second. */
  readonly limits = { length: 1800, editIntervalMs: 1200, editsPerMinute: 1200 };
  /** `allowed_mentions` disarms every mention, so the text can stay as it is. */
  readonly escapeMentions = (markdown: string): string => markdown;
  readonly #owner: DiscordMessageOwner;
  /** The keys of posts that may have got through already. */
  readonly #doubted = new Set<string>();

  constructor(
    private readonly api: DiscordApi,
    private readonly request: PlacedRequest,
    private readonly run: { id: string; direct: boolean },
  ) {
    this.#owner = { runId: run.id, user: userOf(request.requester) };
  }

  async open(key: string): Promise<string> {
    const { place, text } = this.request;
    const { user } = this.#owner;
    if (this.run.direct && !place.direct && user) {
      const channel = await openDirectChannel(this.api, user);
      await this.#echo(channel, key);
      return channel;
    }

    // In a thread too, the answer to a slash command is awaited, so that it stands above the reply.
    const answer = await originalResponseId(this.api, place);
    const startsThread = !place.thread || place.thread === place.details?.post;
    if (place.thread && !startsThread) return place.thread;

    const threadOn = (root: string) => startThread(this.api, place.channel, root, headline(text, 100));
    const root = place.thread ?? answer;
    const thread = root && (await threadOn(root).catch(ignoreCodes(Code.UnknownMessage)));
    return thread ?? threadOn(await this.#echo(place.channel, key));
  }

  async post(thread: string, message: Message, key: string): Promise<string> {
    const id = await postMessage(this.api, thread, contentOf(message, this.#owner), {
      key,
      needs: [this.#toSend(thread)],
    });
    // If the earlier post did get through, Discord has kept its text and dropped this one.
    if (this.#doubted.has(key)) await this.edit(thread, id, message).catch(ignoreCodes(Code.UnknownMessage));
    return id;
  }

  /** Discord cannot look a message up by its nonce. It gives the message back when the nonce is posted again. */
  find(_thread: string, key: string): Promise<undefined> {
    this.#doubted.add(key);
    return Promise.resolve(undefined);
  }

  edit(thread: string, id: string, message: Message): Promise<void> {
    const body = contentOf(message, this.#owner);
    return withUnarchivedThread(this.api, thread, () => this.api.patch(Routes.channelMessage(thread, id), { body }));
  }

  remove(thread: string, id: string): Promise<void> {
    return withUnarchivedThread(this.api, thread, () => this.api.delete(Routes.channelMessage(thread, id)));
  }

  postEphemeral(message: Message): Promise<void> {
    return postEphemeral(this.api, this.request, message, { runId: this.run.id });
  }

  async upload(thread: string, { name, content }: TextFile): Promise<void> {
    const body = { attachments: [{ id: "0", filename: name }], allowed_mentions: { parse: [] } };
    await postMessage(this.api, thread, body, {
      key: [this.run.id, name, content].join("\n"),
      files: [{ name, data: Buffer.from(content || "\n"), contentType: "text/plain; charset=utf-8" }],
      needs: ["Attach Files"],
    });
  }

  history(thread: string): Promise<ChatPost[]> {
    const { place } = this.request;
    // Nothing comes before a request that began its thread, or that had a root posted for it.
    if (thread !== place.thread || thread === place.details?.post) return Promise.resolve([]);
    return readHistory(this.api, place, thread);
  }

  download(attachment: Attachment): Promise<Uint8Array> {
    return download(this.api.options, attachment);
  }

  #echo(channel: string, key: string): Promise<string> {
    return postMessage(this.api, channel, contentOf(requestEcho(this.request)), { key, needs: ["Send Messages"] });
  }

  #toSend(thread: string): DiscordPermission {
    return thread === this.request.place.channel ? "Send Messages" : "Send Messages in Threads";
  }
}
