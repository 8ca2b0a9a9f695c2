/**
 * Delivery: showing a run's output on a surface (Slack, Discord or GitHub comments).
 *
 *     task events ──▶ LiveView ──▶ deliver ──▶ ThreadWriter ──▶ Surface
 *
 * - `LiveView` holds the latest view. The task updates it without waiting for the platform.
 * - `deliver` renders that view to a list of messages, and decides when to write it.
 * - `ThreadWriter` posts, edits and deletes until the thread matches the list. It stores the message ids in the run's
 *   record, so an attempt that follows a crash edits the same messages.
 * - `withRetry` retries after rate limits and outages. A post may have succeeded even though its reply was lost, so
 *   each post has an idempotency key, which is looked up before posting again.
 * - `reconcileMessages` repairs a write from a superseded attempt that arrived late.
 *
 * An answer meant only for the requester is not streamed. Its final view is posted once, as an ephemeral message.
 */

import {
  suppressUnhandled,
  JumpseatError,
  QUEUED_VIEW,
  type Audience,
  type Chat,
  type Platform,
  type Surface,
  type SurfaceFactory,
  type View,
} from "@jumpseat/core";
import type { Attempt, Store } from "@jumpseat/store";
import type { LiveView } from "./live-view.ts";
import { reconcileMessages } from "./reconcile-messages.ts";
import { deliver, postEphemeral } from "./deliver.ts";
import { withRetry } from "./with-retry.ts";
import { ThreadWriter } from "./thread-writer.ts";

export type SurfaceFactories = Partial<Record<Platform, SurfaceFactory>>;

/**
 * Delivers one attempt's output. It does nothing for a child run, or for a request that has no `place` to answer in.
 */
export class RunDelivery {
  readonly #surface?: Surface;
  #writer?: ThreadWriter;
  #thread?: Promise<string>;
  #streaming?: Promise<void>;

  constructor(
    private readonly surfaces: SurfaceFactories,
    private readonly store: Store,
    private readonly attempt: Attempt,
    private readonly audience: Audience,
  ) {
    this.#surface = this.#newSurface();
  }

  /** Starts streaming the view. `onFailure` is called if the answer cannot be delivered. */
  open(live: LiveView, signal: AbortSignal, onFailure: (error: unknown) => void): void {
    const { attempt } = this;
    const surface = this.#surface;
    const { request, parent } = attempt.claim.spec;
    if (!request.place || parent) return;
    const { platform } = request.place;
    if (!surface) {
      const message = `This worker has no settings for ${platform}. Give every process the same settings.`;
      onFailure(new JumpseatError("undeliverable", message));
    }
    if (!surface || this.audience === "requester") return;

    const budget = this.store.editBudget(platform, surface.limits.editsPerMinute);
    const writer = (this.#writer = new ThreadWriter(surface, attempt));
    const thread = new Promise<string>((onOpen, reject) => {
      this.#streaming = deliver({ surface, budget, writer, onOpen, live, signal });
      this.#streaming.catch(reject);
      this.#streaming.catch(onFailure);
    });
    this.#thread = suppressUnhandled(thread);
  }

  /** Resolves once the final view is delivered. If nothing was streamed, it posts the view as an ephemeral message. */
  async close(view: View, signal: AbortSignal): Promise<void> {
    await (this.#streaming ?? this.postEphemeral(view, signal));
  }

  async postEphemeral(view: View, signal: AbortSignal): Promise<void> {
    if (this.#surface) await postEphemeral(this.#surface, view, signal);
  }

  /** Returns the chat operations available to the task, or undefined if the run has no surface. */
  chat(signal: AbortSignal): Chat | undefined {
    const surface = this.#surface;
    const requestThread = this.attempt.claim.spec.request.place?.thread;
    // The messages before a request do not change, so they are read once however many helpers ask.
    let history: ReturnType<Chat["history"]> | undefined;
    return (
      surface && {
        thread: () => Promise.resolve(this.#thread ?? this.attempt.claim.postedMessages.thread),
        history: () =>
          (history ??= requestThread ? withRetry(signal, () => surface.history(requestThread)) : Promise.resolve([])),
        download: (attachment) => withRetry(signal, () => surface.download(attachment)),
        timeZone: surface.timeZone?.bind(surface),
        postEphemeral: (text) =>
          postEphemeral(
            this.#presserSurface() ?? surface,
            { ...QUEUED_VIEW, status: "succeeded", replies: [{ text }] },
            signal,
          ),
      }
    );
  }

  /** Repairs this attempt's last write. Call it after the attempt has been superseded. */
  async reconcile(signal: AbortSignal): Promise<void> {
    await this.#streaming?.catch(() => undefined);
    // Use a new surface, because the old one's state for streamed messages is out of date.
    const [surface, lastWrite] = [this.#newSurface(), this.#writer?.lastWrite];
    if (surface && lastWrite)
      await reconcileMessages(surface, this.store.runs, this.attempt.claim.spec.id, lastWrite, signal);
  }

  #newSurface(): Surface | undefined {
    const { id, request, parent } = this.attempt.claim.spec;
    const { place } = request;
    if (!place || parent) return undefined;
    return this.surfaces[place.platform]?.({ ...request, place }, { id, direct: this.audience === "direct" });
  }

  /** If a button press resumed the run, returns a surface whose ephemeral messages go to the person who pressed. */
  #presserSurface(): Surface | undefined {
    const { spec, received } = this.attempt.claim;
    if (received?.input.type !== "press" || !received.input.place) return undefined;
    const { by: requester, place } = received.input;
    return this.surfaces[place.platform]?.({ ...spec.request, requester, place }, { id: spec.id, direct: false });
  }
}
