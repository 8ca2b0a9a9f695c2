import { setMaxListeners } from "node:events";
import {
  early,
  explain,
  fold,
  follow,
  hasCode,
  JumpseatError,
  QUEUED,
  type Emit,
  type Log,
  type Order,
  type Platform,
  type RunEvent,
  type Surface,
  type SurfaceFactory,
  type Task,
  type TaskContext,
  type View,
} from "@jumpseat/core";
import type { Attempt, Store } from "@jumpseat/store";
import { deliver, whisper } from "./delivery/deliver.ts";
import { LiveView } from "./live-view.ts";

export interface Workbench {
  store: Store;
  tasks: readonly Task[];
  surfaces: Partial<Record<Platform, SurfaceFactory>>;
  contextFor: (order: Order, run: { emit: Emit; signal: AbortSignal; log: Log }) => TaskContext;
  /** Aborted when the worker can wait no longer for its runs to end. */
  shutdown: AbortSignal;
  log: Log;
}

/** How many crashes a run may be present at before it is taken for their cause. */
const MAX_CRASHES = 3;

/** One attempt at a run: the task and its delivery side by side, and then the end of the run, however it came. */
export class Execution {
  readonly #live = new LiveView(QUEUED);
  /** Ends the task and the delivery: this attempt is over, and another will answer. */
  readonly #interrupt = new AbortController();
  /** Ends the task alone, whose reason is then the run's. */
  readonly #cancel = new AbortController();
  readonly #log: Log;
  readonly #order: Order;
  readonly #task?: Task;

  constructor(
    private readonly bench: Workbench,
    private readonly attempt: Attempt,
  ) {
    this.#order = attempt.claim.order;
    this.#task = bench.tasks.find(({ name }) => name === this.#order.command.name);
    this.#log = bench.log.child({ runId: this.#order.id, attempt: attempt.claim.number });
  }

  async run(): Promise<void> {
    const { command, request, createdAt } = this.#order;
    const unfollow = follow(this.#interrupt, this.bench.shutdown, this.attempt.signal);
    follow(this.#cancel, this.#interrupt.signal);
    setMaxListeners(0, this.#cancel.signal);
    this.#log.info({ command: command.name, requester: request.requester.id }, "run started");
    try {
      const view = await this.#answer();
      await this.attempt.finish(view);
      this.#log.info({ status: view.status, code: view.error?.code, ms: Date.now() - createdAt }, "run ended");
    } catch (error) {
      if (!this.#interrupt.signal.aborted) throw error;
      this.#log.warn(
        { reason: this.attempt.signal.aborted ? "superseded" : "shutdown" },
        "run left to another attempt",
      );
      await this.attempt.handBack();
    } finally {
      unfollow();
    }
  }

  async #answer(): Promise<View> {
    const { signal } = this.#interrupt;
    const { settled } = this.attempt.claim;
    if (!settled) this.#emit({ type: "started", view: QUEUED });
    else this.#live.settle(settled.view);

    const surface = this.#surface();
    const streaming = surface && !this.#task?.quiet ? early(this.#stream(surface)) : undefined;
    const view = settled?.view ?? (await this.#perform());
    this.#live.settle(view);
    try {
      await (streaming ?? (surface && whisper(surface, view, signal)));
      return view;
    } catch (error) {
      signal.throwIfAborted();
      const failed = this.#failed(view, error);
      if (surface) await whisper(surface, { ...failed, replies: [] }, signal).catch(() => signal.throwIfAborted());
      return failed;
    }
  }

  async #perform(): Promise<View> {
    const { signal } = this.#cancel;
    let view: View;
    try {
      if (this.attempt.claim.tries > MAX_CRASHES) throw SET_ASIDE;
      if (!this.#task)
        throw new JumpseatError("usage", "This worker does not know that command. It may need an upgrade.");
      signal.throwIfAborted();
      const context = this.bench.contextFor(this.#order, { emit: this.#emit, signal, log: this.#log });
      const { status = "succeeded", data } = await this.#task.run(context);
      view = fold(this.#live.view, { type: "ended", status, data });
    } catch (error) {
      this.#interrupt.signal.throwIfAborted();
      view = this.#failed(this.#live.view, signal.aborted ? signal.reason : error);
    }
    await this.attempt.settle({ view });
    return view;
  }

  /** Nobody would see the answer of a run that cannot be delivered, so its task ends too. */
  async #stream(surface: Surface): Promise<void> {
    const platform = this.#order.request.place?.platform ?? "";
    const budget = this.bench.store.editBudget(platform, surface.limits.editsPerMinute);
    try {
      await deliver({ surface, budget, attempt: this.attempt, live: this.#live, signal: this.#interrupt.signal });
    } catch (error) {
      this.#cancel.abort(error);
      throw error;
    }
  }

  #surface(): Surface | undefined {
    const { request } = this.#order;
    if (!request.place) return undefined;
    const surface = this.bench.surfaces[request.place.platform]?.({ ...request, place: request.place });
    const message = `This worker has no settings for ${request.place.platform}. Give every process the same settings.`;
    if (!surface) this.#cancel.abort(new JumpseatError("undeliverable", message));
    return surface;
  }

  #failed(view: View, error: unknown): View {
    const { code, message } = explain(error);
    const level = hasCode(error, "usage", "not_found", "forbidden") ? "info" : code === "internal" ? "error" : "warn";
    this.#log[level]({ err: error }, "run failed");
    return { ...view, status: "failed", error: { code, message } };
  }

  readonly #emit = (event: RunEvent): void => {
    if (this.#live.settled) return;
    this.#live.apply(event);
    this.attempt.emit(event);
  };
}

const SET_ASIDE = new JumpseatError(
  "set_aside",
  `This request was set aside, because its worker stopped ${MAX_CRASHES} times while running it. Tell Jumpseat's operator.`,
);
