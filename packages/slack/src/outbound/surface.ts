import { clip, inlineCode } from "@jumpseat/core";
import type { Attachment, ChatPost, Log, Message, PlacedRequest, Surface, TextFile } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { sendWithPlainTextFallback, type SlackMessageOwner } from "../content.ts";
import { slackErrorCode, type SlackOptions } from "../client.ts";
import type { SlackDirectory } from "../directory.ts";
import { withSurfaceErrors } from "../failures.ts";
import { download, upload, uploadToUser, wasUploaded } from "./files.ts";
import { readHistory } from "./history.ts";
import { parseThreadId, threadId, userOf, type SlackLocation } from "../ids.ts";
import type { ChannelMembership } from "./membership.ts";
import { findMessage, messagesWithKey, openDirectMessages, postMessage } from "./posts.ts";
import { MessageStreams, type StreamPause } from "./streams.ts";
import { escapeMentions } from "../text.ts";
import { postEphemeral } from "./post-ephemeral.ts";
import { showWorking } from "./working-status.ts";

const NOT_A_MEMBER =
  "I could not join this channel, so I will not see replies to my answer and cannot attach files here. Invite me with `/invite @Jumpseat`, or ask Jumpseat's operator to give the app the scope `channels:join`.";

/** The dependencies that all of a worker's Slack surfaces share. */
export interface SlackSurfaceDeps {
  options: SlackOptions;
  client: WebClient;
  directory: SlackDirectory;
  membership: ChannelMembership;
  streamPause: StreamPause;
  log: Log;
}

/** Delivers one run's messages and files to Slack, and reads its thread. */
export class SlackSurface implements Surface {
  /**
   * `chat.update` allows 50 calls a minute for the whole workspace. Progress edits use 30, leaving the rest for final
   * edits.
   */
  readonly limits = { length: 11_500, editIntervalMs: 800, editsPerMinute: 30 };
  readonly escapeMentions = escapeMentions;
  readonly #client: WebClient;
  readonly #owner: SlackMessageOwner;
  readonly #streams: MessageStreams;

  constructor(
    private readonly slack: SlackSurfaceDeps,
    private readonly request: PlacedRequest,
    private readonly run: { id: string; direct: boolean },
  ) {
    this.#client = slack.client;
    this.#owner = { runId: run.id, user: userOf(request.requester) };
    this.#streams = new MessageStreams(slack.client, slack.streamPause, {
      ...this.#owner,
      team: request.place.details?.team,
    });
  }

  async open(key: string, again: boolean): Promise<string> {
    const { place } = this.request;
    const { user } = this.#owner;
    if (user && this.run.direct && !place.direct) return this.#openDirect(user, key, again);
    return this.#openInPlace(key, again).catch((error: unknown) => {
      // Commands also come from direct messages between people, which the bot can neither see nor join.
      if (!user || !place.direct || slackErrorCode(error) !== "channel_not_found") throw error;
      return this.#openDirect(user, key, again);
    });
  }

  async post(thread: string, message: Message, key: string): Promise<string> {
    const location = parseThreadId(thread);
    return (
      (await this.#streams.start(location, message, key)) ??
      postMessage(this.#client, location, message, this.#owner, key)
    );
  }

  find(thread: string, key: string): Promise<string | undefined> {
    return findMessage(this.#client, parseThreadId(thread), key);
  }

  async findAll(thread: string, key: string): Promise<string[]> {
    const { channel, ts: root } = parseThreadId(thread);
    const found = [];
    for (const location of [{ channel }, { channel, ts: root }])
      for await (const ts of messagesWithKey(this.#client, location, key)) if (ts !== root) found.push(ts);
    return found;
  }

  async edit(thread: string, ts: string, message: Message): Promise<void> {
    const { channel } = parseThreadId(thread);
    if (await this.#streams.append(channel, ts, message)) return;
    const update = (): Promise<unknown> =>
      sendWithPlainTextFallback(message, this.#owner, (content) =>
        this.#client.chat.update({ ...content, channel, ts }),
      );
    await withSurfaceErrors(this.#streams.whenStopped(channel, ts, update));
  }

  remove(thread: string, ts: string): Promise<void> {
    const { channel } = parseThreadId(thread);
    return withSurfaceErrors(this.#streams.whenStopped(channel, ts, () => this.#client.chat.delete({ channel, ts })));
  }

  postEphemeral(message: Message): Promise<void> {
    return postEphemeral(this.#client, this.request, message, this.run.id);
  }

  showWorking(thread: string): () => void {
    return showWorking(this.#client, parseThreadId(thread), this.slack.log);
  }

  async upload(thread: string, file: TextFile, again: boolean): Promise<void> {
    const location = parseThreadId(thread);
    if (again && (await wasUploaded(this.#client, location, file, this.request.place.details?.post))) return;
    await upload(this.#client, location, file).catch(async (error: unknown) => {
      if (slackErrorCode(error) !== "not_in_channel") throw error;
      const { user } = this.#owner;
      if (await this.slack.membership.rejoin(location.channel)) await upload(this.#client, location, file);
      else if (user) await uploadToUser(this.#client, user, location, file, again);
      else throw error;
    });
  }

  async history(thread: string): Promise<ChatPost[]> {
    const { place } = this.request;
    const location = parseThreadId(thread);
    const before = place.details?.post;
    // There is no earlier history if the thread was started by this request or created for it.
    if (thread !== place.thread || location.ts === before) return [];
    if (place.details?.shortcut && !this.run.direct) await this.slack.membership.ensure(place.channel);
    return readHistory(this.#client, this.slack.directory, location, before);
  }

  download(attachment: Attachment): Promise<Uint8Array> {
    return withSurfaceErrors(download(this.slack.options, attachment));
  }

  async timeZone(): Promise<string | undefined> {
    const { user } = this.#owner;
    return user && (await this.slack.directory.timeZoneOf(user));
  }

  async #openInPlace(key: string, again: boolean): Promise<string> {
    const { channel, thread, direct, details } = this.request.place;
    // A request that came as a message shows that the bot is in the channel.
    if (thread && !details?.shortcut) return thread;
    const { membership } = this.slack;
    const [opened, isMember] = await Promise.all([
      thread
        ? // This has a key of its own, so that it is not removed as a duplicate of the thread's root.
          this.#announce(parseThreadId(thread), `${key}-asked`, again).then(() => thread)
        : this.#startThread(channel, key, again),
      direct === true || membership.ensure(channel),
    ]);
    const { user } = this.#owner;
    if (!isMember && user && details?.responseUrl && membership.shouldTell(channel, user))
      await this.#tell(NOT_A_MEMBER);
    return opened;
  }

  async #openDirect(user: string, key: string, again: boolean): Promise<string> {
    const thread = await this.#startThread(await openDirectMessages(this.#client, user), key, again);
    await this.#tell("I am answering in your direct messages.");
    return thread;
  }

  /** Sends the requester a notice that the answer does not depend on. */
  async #tell(text: string): Promise<void> {
    await this.postEphemeral({ text, footer: [] }).catch((err: unknown) =>
      this.slack.log.warn({ err }, "could not deliver a notice"),
    );
  }

  async #startThread(channel: string, key: string, again: boolean): Promise<string> {
    return threadId(channel, await this.#announce({ channel }, key, again));
  }

  /** Posts who asked for what, for a request that has no message of its own. Returns the post's `ts`. */
  async #announce(location: SlackLocation, key: string, again: boolean): Promise<string> {
    const found = again ? await findMessage(this.#client, location, key) : undefined;
    if (found) return found;
    const { requester, text } = this.request;
    const { user } = this.#owner;
    const name = requester.name ?? (user ? await this.slack.directory.nameOf(user) : requester.id);
    const asked = escapeMentions(inlineCode(clip(text.replace(/\s+/g, " "), 300)));
    const message = { text: asked, footer: [{ text: `Asked by ${name}` }] };
    return postMessage(this.#client, location, message, this.#owner, key);
  }
}
