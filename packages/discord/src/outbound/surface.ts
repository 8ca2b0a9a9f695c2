import type { Attachment, ChatPost, Message, PlacedRequest, Surface, TextFile } from "@jumpseat/core";
import { RESTJSONErrorCodes as Code, Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";
import { contentOf, requestEcho, headline, type DiscordMessageOwner } from "../content.ts";
import { ignoreCodes, type DiscordPermission } from "../failures.ts";
import { download } from "./files.ts";
import { readHistory } from "./history.ts";
import { userOf } from "../ids.ts";
import { toDiscordMarkdown } from "../markdown.ts";
import type { InteractionWebhooks } from "./interactions.ts";
import { existingThread, openDirectChannel, postMessage, withUnarchivedThread, startThread } from "./posts.ts";
import { sendDirectMessage } from "./direct-messages.ts";
import { showTyping } from "./typing.ts";

/** Delivers one run's messages and files to Discord, and reads its thread. */
export class DiscordSurface implements Surface {
  /** A channel allows about five edits in 5 s, and the bot as a whole 50 calls a second. */
  readonly limits = { length: 1800, editIntervalMs: 1200, editsPerMinute: 1200 };
  /** `allowed_mentions` already stops mentions from notifying anyone, so the text needs no escaping. */
  readonly escapeMentions = (markdown: string): string => markdown;
  readonly adaptMarkdown = toDiscordMarkdown;
  readonly #owner: DiscordMessageOwner;
  /** The keys of messages that an earlier, unconfirmed call may already have posted. */
  readonly #possiblyPosted = new Set<string>();

  constructor(
    private readonly api: DiscordApi,
    private readonly webhooks: InteractionWebhooks,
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
      await this.#postRequestEcho(channel, key);
      return channel;
    }

    // Wait for the slash command's response even inside a thread, so that it appears above the run's reply.
    const chosenMessage = place.details?.root;
    const answer = chosenMessage ? undefined : await this.webhooks.originalResponseId(place);
    const existing = existingThread(place);
    if (existing) return existing;

    const threadOn = (root: string) => startThread(this.api, place.channel, root, headline(text, 100));
    const root = place.thread ?? answer;
    const thread =
      root && (await threadOn(root).catch(ignoreCodes(Code.UnknownMessage, Code.CannotExecuteActionOnSystemMessage)));
    // Only its author saw what was typed into the message command's modal.
    if (thread && chosenMessage) await this.#postRequestEcho(thread, key);
    return thread ?? threadOn(await this.#postRequestEcho(place.channel, key));
  }

  async post(thread: string, message: Message, key: string): Promise<string> {
    const id = await postMessage(this.api, thread, contentOf(message, this.#owner), {
      key,
      needs: [this.#sendPermission(thread)],
    });
    // If the earlier call did post the message, Discord kept the old text and ignored this one, so update it.
    if (this.#possiblyPosted.has(key)) await this.edit(thread, id, message).catch(ignoreCodes(Code.UnknownMessage));
    return id;
  }

  /**
   * Discord cannot look up a message by its nonce, but posting the same nonce again returns the existing message. So
   * this reports "not found", and remembers the key for `post`.
   */
  find(_thread: string, key: string): Promise<undefined> {
    this.#possiblyPosted.add(key);
    return Promise.resolve(undefined);
  }

  edit(thread: string, id: string, message: Message): Promise<void> {
    const body = contentOf(message, this.#owner);
    return withUnarchivedThread(this.api, thread, () => this.api.patch(Routes.channelMessage(thread, id), { body }));
  }

  remove(thread: string, id: string): Promise<void> {
    return withUnarchivedThread(this.api, thread, () => this.api.delete(Routes.channelMessage(thread, id)));
  }

  /** Only an interaction can have an ephemeral reply, so without a usable one this sends a direct message. */
  async postEphemeral(message: Message): Promise<void> {
    const content = contentOf(message, this.#owner);
    if (!(await this.webhooks.followUp(this.request.place, content)))
      await sendDirectMessage(this.api, this.request, content);
  }

  showWorking(thread: string): () => void {
    return showTyping(this.api, thread);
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
    // There is no earlier history if the thread was started by this request or created for it.
    if (thread !== place.thread || thread === place.details?.post) return Promise.resolve([]);
    return readHistory(this.api, place, thread);
  }

  download(attachment: Attachment): Promise<Uint8Array> {
    return download(this.api.options, attachment);
  }

  #postRequestEcho(channel: string, key: string): Promise<string> {
    const needs = [this.run.direct ? "Send Messages" : this.#sendPermission(channel)];
    return postMessage(this.api, channel, contentOf(requestEcho(this.request)), { key, needs });
  }

  #sendPermission(thread: string): DiscordPermission {
    return thread === this.request.place.channel ? "Send Messages" : "Send Messages in Threads";
  }
}
