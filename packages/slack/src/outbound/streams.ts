import { MINUTE, SECOND, SurfaceError, type Message } from "@jumpseat/core";
import type { AnyChunk, WebClient } from "@slack/web-api";
import { footerBlock, type SlackMessageOwner } from "../content.ts";
import { chunksToAppend } from "./stream-chunks.ts";
import { slackErrorCode } from "../client.ts";
import { classifyFailure } from "../failures.ts";
import { isDirect, type SlackLocation } from "../ids.ts";
import { metadataOf } from "./posts.ts";

/** Slack ends a stream after about five minutes, and then shows it as an error. */
const LIFETIME_MS = 4 * MINUTE;
const STOP_RETRY_MS = 15 * SECOND;
const STOP_RETRIES = 3;
const PAUSE_MS = 5 * MINUTE;
/**
 * Matches errors specific to one channel, user or message. These do not mean that streaming is unavailable in the
 * workspace.
 */
const MESSAGE_SPECIFIC_ERROR =
  /channel|thread|archived|restricted_action|messages_tab|recipient|user|blocks|chunks|msg_/;
const ALREADY_STOPPED = new Set(["message_not_in_streaming_state", "stopped_by_user"]);

/**
 * The time until which no new stream is tried, after streaming was unavailable or rate limited. All of a worker's
 * surfaces share it, so that only one of them wastes a call.
 */
export interface StreamPause {
  until: number;
}

interface OpenStream {
  key: string;
  /** Stops the stream before Slack does, even if nothing more is written to it. */
  timer?: NodeJS.Timeout;
  /** What the stream currently shows. Unset once nothing more may be appended. */
  shown?: Message;
}

/**
 * Manages a run's streaming messages (`chat.startStream`). Each is in one of three states:
 *
 * - appendable: `append` adds text, steps and buttons;
 * - open but not appendable: an append or a stop failed and its content is uncertain;
 * - stopped: it is an ordinary message, and is no longer tracked here.
 *
 * Slack rejects edits and deletions while a stream is open, so those go through `whenStopped`.
 */
export class MessageStreams {
  readonly #open = new Map<string, OpenStream>();

  constructor(
    private readonly client: WebClient,
    private readonly pause: StreamPause,
    private readonly owner: SlackMessageOwner & { team?: string },
  ) {}

  /** Starts a stream and returns its `ts`. Returns undefined if the caller must post an ordinary message instead. */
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

    // The footer goes on top, so that appended text is not split around it. Its block id holds the key for
    // `findMessage`.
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
      this.#open.set(ts, { key, shown: first.shown });
      this.#stopAfter(LIFETIME_MS, channel, ts);
      return ts;
    } catch (cause) {
      const failure = classifyFailure(cause);
      if (failure.kind === "limited") this.pause.until = Date.now() + failure.waitMs;
      else if (!MESSAGE_SPECIFIC_ERROR.test(slackErrorCode(cause) ?? "")) this.pause.until = Date.now() + PAUSE_MS;
      // The stream may have started, in which case falling back to a post would duplicate the message.
      if (failure.kind === "unsure") throw new SurfaceError(failure, { cause });
      return undefined;
    }
  }

  /** Appends what is new in `message`. Returns false if the caller must edit the whole message instead. */
  async append(channel: string, ts: string, message: Message): Promise<boolean> {
    const stream = this.#open.get(ts);
    if (!stream?.shown) return false;
    const next = chunksToAppend(stream.shown, message, this.owner);
    if (!next) return false;
    try {
      if (next.chunks.length > 0) await this.client.chat.appendStream({ channel, ts, chunks: next.chunks });
      stream.shown = next.shown;
      return true;
    } catch (cause) {
      const failure = classifyFailure(cause);
      if (failure.kind === "limited") throw new SurfaceError(failure, { cause });
      // The append may have succeeded, so appending again could duplicate its text.
      stream.shown = undefined;
      if (ALREADY_STOPPED.has(slackErrorCode(cause) ?? "")) this.#forget(ts);
      return false;
    }
  }

  /** Stops the message's stream, if it has one, and then runs `change`. */
  async whenStopped(channel: string, ts: string, change: () => Promise<unknown>): Promise<void> {
    if (this.#open.has(ts)) await this.#stop(channel, ts);
    await change().catch(async (error: unknown) => {
      if (slackErrorCode(error) !== "streaming_state_conflict") throw error;
      // The stream is not tracked here: an earlier attempt started it, or the response to our own start was lost.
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
    this.#forget(ts);
  }

  #stopAfter(ms: number, channel: string, ts: string, retries = STOP_RETRIES): void {
    const stream = this.#open.get(ts);
    if (!stream) return;
    stream.timer = setTimeout(() => {
      this.#stop(channel, ts).catch(() => {
        if (retries > 0) this.#stopAfter(STOP_RETRY_MS, channel, ts, retries - 1);
      });
    }, ms).unref();
  }

  #forget(ts: string): void {
    clearTimeout(this.#open.get(ts)?.timer);
    this.#open.delete(ts);
  }
}
