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

/** The place where one attempt answers. A run with no place, or with a parent, has none to show anything in. */
export class RunDelivery {
  readonly #surface?: Surface;
  #messages?: ThreadWriter;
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

  /** Starts to show the view as it changes. `onFailure` learns that nobody will see the answer. */
  open(live: LiveView, signal: AbortSignal, onFailure: (error: unknown) => void): void {
    const { attempt } = this;
    const surface = this.#surface;
    const { request, parent } = attempt.claim.order;
    if (!request.place || parent) return;
    const { platform } = request.place;
    if (!surface) {
      const message = `This worker has no settings for ${platform}. Give every process the same settings.`;
      onFailure(new JumpseatError("undeliverable", message));
    }
    if (!surface || this.audience === "requester") return;

    const budget = this.store.editBudget(platform, surface.limits.editsPerMinute);
    const messages = (this.#messages = new ThreadWriter(surface, attempt));
    const thread = new Promise<string>((onOpen, reject) => {
      this.#streaming = deliver({ surface, budget, messages, onOpen, live, signal });
      this.#streaming.catch(reject);
      this.#streaming.catch(onFailure);
    });
    this.#thread = suppressUnhandled(thread);
  }

  /** Resolves once the settled view is shown. */
  async close(view: View, signal: AbortSignal): Promise<void> {
    await (this.#streaming ?? this.postEphemeral(view, signal));
  }

  async postEphemeral(view: View, signal: AbortSignal): Promise<void> {
    if (this.#surface) await postEphemeral(this.#surface, view, signal);
  }

  /** What the task may do here. */
  chat(signal: AbortSignal): Chat | undefined {
    const surface = this.#surface;
    const askedIn = this.attempt.claim.order.request.place?.thread;
    return (
      surface && {
        thread: () => Promise.resolve(this.#thread),
        history: () => (askedIn ? withRetry(signal, () => surface.history(askedIn)) : Promise.resolve([])),
        download: (attachment) => withRetry(signal, () => surface.download(attachment)),
        postEphemeral: (text) =>
          postEphemeral(
            this.#presserSurface() ?? surface,
            { ...QUEUED_VIEW, status: "succeeded", replies: [{ text }] },
            signal,
          ),
      }
    );
  }

  /** For an attempt that has been superseded. */
  async makeAmends(signal: AbortSignal): Promise<void> {
    await this.#streaming?.catch(() => undefined);
    // The old surface remembers its streams as they were.
    const [surface, last] = [this.#newSurface(), this.#messages?.last];
    if (surface && last) await reconcileMessages(surface, this.store.runs, this.attempt.claim.order.id, last, signal);
  }

  #newSurface(): Surface | undefined {
    const { id, request, parent } = this.attempt.claim.order;
    const { place } = request;
    if (!place || parent) return undefined;
    return this.surfaces[place.platform]?.({ ...request, place }, { id, direct: this.audience === "direct" });
  }

  #presserSurface(): Surface | undefined {
    const { order, arrival } = this.attempt.claim;
    if (arrival?.input.type !== "press" || !arrival.input.place) return undefined;
    const { by: requester, place } = arrival.input;
    return this.surfaces[place.platform]?.({ ...order.request, requester, place }, { id: order.id, direct: false });
  }
}
