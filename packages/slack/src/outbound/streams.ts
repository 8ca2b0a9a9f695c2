import { MINUTE, SurfaceError, type Message } from "@jumpseat/core";
import type { AnyChunk, WebClient } from "@slack/web-api";
import { footerBlock, type SlackMessageOwner } from "../content.ts";
import { chunksToAppend } from "./stream-chunks.ts";
import { slackErrorCode } from "../client.ts";
import { classifyFailure } from "../failures.ts";
import { isDirect, type SlackLocation } from "../ids.ts";
import { metadataOf } from "./posts.ts";

/** Slack ends a stream after about five minutes. */
const LIFETIME_MS = 4 * MINUTE;
const PAUSE_MS = 5 * MINUTE;
/** Refusals of one place or one message, which say nothing of the workspace. */
const MESSAGE_SPECIFIC_ERROR =
  /channel|thread|archived|restricted_action|messages_tab|recipient|user|blocks|chunks|msg_/;
const ALREADY_STOPPED = new Set(["message_not_in_streaming_state", "stopped_by_user"]);

/** Shared by a worker's surfaces, so that only one of them spends a call to learn that no stream can start. */
export interface StreamPause {
  until: number;
}

interface OpenStream {
  key: string;
  startedAt: number;
  /** Absent once nothing more may be appended. */
  shown?: Message;
}

/** A run's native streams. A stream can only be added to; for any other change it must be stopped first. */
export class MessageStreams {
  readonly #open = new Map<string, OpenStream>();

  constructor(
    private readonly client: WebClient,
    private readonly pause: StreamPause,
    private readonly owner: SlackMessageOwner & { team?: string },
  ) {}

  /** Gives the new message's ts, or nothing if the message must be posted in the ordinary way. */
  async start(
    { channel, ts: thread }: Required<SlackLocation>,
    message: Message,
    key: string,
  ): Promise<string | undefined> {
    const { user, team } = this.owner;
    const { footer } = message;
    const first = chunksToAppend({ text: "", footer }, message, this.owner);
    const addressed = isDirect(channel) || (user && team);
    if (!first || footer.length === 0 || !addressed || Date.now() < this.pause.until) return undefined;

    // The footer goes on top, where it does not cut the text in two, and bears the key for `find`.
    const head: AnyChunk = { type: "blocks", blocks: [{ ...footerBlock(footer), block_id: key }] };
    try {
      const { ts } = await this.client.chat.startStream({
        channel,
        thread_ts: thread,
        recipient_user_id: user,
        recipient_team_id: team,
        chunks: [head, ...first.chunks],
      });
      if (!ts) throw new Error("Slack did not name the stream.");
      this.#open.set(ts, { key, startedAt: Date.now(), shown: first.shown });
      return ts;
    } catch (cause) {
      const failure = classifyFailure(cause);
      if (failure.kind === "limited") this.pause.until = Date.now() + failure.waitMs;
      else if (!MESSAGE_SPECIFIC_ERROR.test(slackErrorCode(cause) ?? "")) this.pause.until = Date.now() + PAUSE_MS;
      // The stream may have started, and a post would then be a second message.
      if (failure.kind === "unsure") throw new SurfaceError(failure, { cause });
      return undefined;
    }
  }

  /** False if the message must be rewritten instead. */
  async append(channel: string, ts: string, message: Message): Promise<boolean> {
    const stream = this.#open.get(ts);
    if (!stream?.shown || Date.now() - stream.startedAt > LIFETIME_MS) return false;
    const next = chunksToAppend(stream.shown, message, this.owner);
    if (!next) return false;
    try {
      if (next.chunks.length > 0) await this.client.chat.appendStream({ channel, ts, chunks: next.chunks });
      stream.shown = next.shown;
      return true;
    } catch (cause) {
      const failure = classifyFailure(cause);
      if (failure.kind === "limited") throw new SurfaceError(failure, { cause });
      // The append may have got through, so another could double its text.
      stream.shown = undefined;
      if (ALREADY_STOPPED.has(slackErrorCode(cause) ?? "")) this.#open.delete(ts);
      return false;
    }
  }

  /** Makes a change that Slack allows only to a message that is not streaming. */
  async whenStopped(channel: string, ts: string, change: () => Promise<unknown>): Promise<void> {
    if (this.#open.has(ts)) await this.#stop(channel, ts);
    await change().catch(async (error: unknown) => {
      if (slackErrorCode(error) !== "streaming_state_conflict") throw error;
      // An earlier attempt started it, or a call whose reply was lost.
      await this.#stop(channel, ts);
      await change();
    });
  }

  async #stop(channel: string, ts: string): Promise<void> {
    const stream = this.#open.get(ts);
    if (stream) stream.shown = undefined;
    await this.client.chat
      .stopStream({ channel, ts, metadata: stream && metadataOf(stream.key) })
      .catch((error: unknown) => {
        if (!ALREADY_STOPPED.has(slackErrorCode(error) ?? "")) throw error;
      });
    this.#open.delete(ts);
  }
}
