import { setMaxListeners } from "node:events";
import type { Settings } from "@jumpseat/config";
import {
  audienceOf,
  explain,
  fold,
  follow,
  hasCode,
  JumpseatError,
  QUEUED,
  runUrl,
  scopeOf,
  SECOND,
  type Audience,
  type Chat,
  type Log,
  type Order,
  type Outcome,
  type RunEvent,
  type Status,
  type Task,
  type TaskContext,
  type View,
} from "@jumpseat/core";
import type { Attempt, Result, Store } from "@jumpseat/store";
import type { ContextMaker } from "./context.ts";
import { Venue, type Surfaces } from "./delivery/venue.ts";
import { LiveView } from "./live-view.ts";
import { Mailbox, STOPPED } from "./mailbox.ts";
import type { Gauges } from "./metrics.ts";
import type { Probation } from "./probation.ts";

export interface Workbench {
  store: Store;
  tasks: readonly Task[];
  surfaces: Surfaces;
  contextFor: ContextMaker;
  probation: Probation;
  gauges: Gauges;
  limits: Settings["limits"];
  publicUrl?: string;
  /** Aborted when the worker can wait no longer for its runs to end. */
  shutdown: AbortSignal;
  log: Log;
}

const SET_ASIDE = new JumpseatError(
  "set_aside",
  "This request was set aside, because its worker kept stopping while running it. Tell Jumpseat's operator.",
);
const UNKNOWN_COMMAND = new JumpseatError("usage", "This worker does not know that command. It may need an upgrade.");

/** One attempt at a run: the task and its delivery side by side, and then the run's rest, however it came to that. */
export class Execution {
  readonly #live = new LiveView(QUEUED);
  /** Ends the task and the delivery: this attempt is over, and another will answer. */
  readonly #interrupt = new AbortController();
  /** Ends the task alone, whose reason is then the run's. */
  readonly #cancel = new AbortController();
  readonly #log: Log;
  readonly #order: Order;
  readonly #task?: Task;
  readonly #audience: Audience;
  readonly #venue: Venue;
  readonly #askedAt: number;

  constructor(
    private readonly bench: Workbench,
    private readonly attempt: Attempt,
  ) {
    const { order, number, arrival } = attempt.claim;
    this.#order = order;
    this.#task = bench.tasks.find(({ name }) => name === order.command.name);
    this.#audience = audienceOf(this.#task, order);
    this.#venue = new Venue(bench.surfaces, bench.store, attempt, this.#audience);
    this.#askedAt = arrival?.at ?? order.createdAt;
    this.#log = bench.log.child({ runId: order.id, attempt: number });
  }

  async run(): Promise<void> {
    const { command, request } = this.#order;
    const { probation, gauges, shutdown } = this.bench;
    if (this.#task && this.attempt.claim.tries === 1) gauges.waited(this.#task.lane, Date.now() - this.#askedAt);
    const unfollow = follow(this.#interrupt, shutdown, this.attempt.signal);
    follow(this.#cancel, this.#interrupt.signal);
    setMaxListeners(0, this.#cancel.signal);
    this.#log.info({ command: command.name, requester: request.requester.id }, "run started");
    try {
      const result = await probation.admit(this.attempt, this.#interrupt.signal, (isCulprit) =>
        this.#answer(isCulprit),
      );
      await this.attempt.finish(result);
      const { status, error } = result.view;
      const ms = Date.now() - this.#askedAt;
      if (status !== "waiting") this.#record(status, ms);
      this.#log.info({ status, code: error?.code, ms }, status === "waiting" ? "run waits" : "run ended");
    } catch (error) {
      if (!this.#interrupt.signal.aborted) throw error;
      this.#log.warn(
        { reason: this.attempt.signal.aborted ? "superseded" : "shutdown" },
        "run left to another attempt",
      );
      await this.attempt.handBack();
      // It may wait for a long run's end, and must not hold a place on the worker meanwhile.
      if (this.attempt.signal.aborted)
        this.#venue.makeAmends(shutdown).catch((err: unknown) => this.#log.warn({ err }, "could not check a message"));
    } finally {
      unfollow();
    }
  }

  async #answer(isCulprit: boolean): Promise<Result> {
    const { signal } = this.#interrupt;
    const { saved, arrival } = this.attempt.claim;
    // Showing its result may be the very thing that kills a worker.
    const settled = isCulprit ? undefined : this.attempt.claim.settled;
    // What was whispered cannot be edited, so each step of such a run says only what is new.
    const goesOn = arrival?.input.type !== "retry" && this.#audience !== "requester";
    this.#emit({ type: "started", view: settled?.view ?? (goesOn ? saved?.view : undefined) ?? this.#blank() });
    if (settled) this.#live.settle(settled.view);

    this.#venue.open(this.#live, signal, (error) => this.#cancel.abort(error));
    const result = settled ?? (await this.#perform(isCulprit));
    this.#live.settle(result.view);
    try {
      await this.#venue.close(result.view, signal);
      return result;
    } catch (error) {
      signal.throwIfAborted();
      const view = this.#failed(result.view, error);
      await this.#tellOperator(view);
      const reason = { ...QUEUED, status: view.status, error: view.error };
      await this.#venue.whisper(reason, signal).catch(() => signal.throwIfAborted());
      return { view };
    }
  }

  async #perform(isCulprit: boolean): Promise<Result> {
    const { attempt, bench } = this;
    const { signal } = this.#cancel;
    const inbox = new Mailbox(attempt, this.#emit, this.#cancel, bench.limits.answerSeconds * SECOND);
    const chat = this.#venue.chat(signal);
    let result: Result;
    try {
      if (attempt.claim.stopped) throw STOPPED;
      if (isCulprit) await bench.store.runs.setAside(this.#order.id);
      if (isCulprit) throw SET_ASIDE;
      signal.throwIfAborted();
      const run = { askedAt: this.#askedAt, emit: this.#emit, log: this.#log, signal, inbox, chat };
      const outcome = await bench.contextFor(attempt, run, (context) => this.#call(context));
      const { status = "succeeded", data, state, alarmMs } = outcome;
      result = { view: fold(this.#live.view, { type: "ended", status, data }), state, alarmMs };
    } catch (error) {
      this.#interrupt.signal.throwIfAborted();
      const view = this.#failed(this.#live.view, signal.aborted ? signal.reason : error);
      result = (await this.#undonePress(view, chat)) ?? { view };
    } finally {
      inbox.close();
    }
    if (this.#deservesNotice(result.view)) result.view = { ...result.view, notify: true };
    await attempt.settle(result);
    return result;
  }

  async #call(context: TaskContext): Promise<Outcome> {
    const { saved, arrival } = this.attempt.claim;
    if (!this.#task) throw UNKNOWN_COMMAND;
    if (!this.#task.resume || !saved || !arrival || arrival.input.type === "retry") return this.#task.run(context);
    return this.#task.resume(context, saved.state, arrival.input);
  }

  /** One person's failed press must not take the buttons away from everyone. */
  async #undonePress({ error, usage }: View, chat?: Chat): Promise<Result | undefined> {
    const { saved, arrival } = this.attempt.claim;
    if (!this.#task?.sharedButtons || !saved || arrival?.input.type !== "press") return undefined;
    this.#emit({ type: "started", view: { ...saved.view, usage } });
    await chat
      ?.whisper(`⚠️ ${error?.message ?? ""}`)
      .catch((err: unknown) => this.#log.warn({ err }, "whisper failed"));
    // Whoever pressed through the API has no chat to be told in, and finds the reason in the run's data.
    const data = chat ? saved.view.data : Object.assign({}, saved.view.data, { pressError: error });
    return { ...saved, view: { ...saved.view, usage, data, notify: undefined } };
  }

  /** An answer that cannot be delivered may have nobody to whisper to either. */
  async #tellOperator({ error }: View): Promise<void> {
    const { id, request } = this.#order;
    const what = `could not answer in ${scopeOf(request)}: ${error?.message ?? ""}`;
    this.#log.error({}, what);
    await this.bench.store.audit.add({ kind: "failure", what, who: request.requester.id, runId: id });
  }

  /** A comment on GitHub is public, and its readers cannot open the console. */
  #blank(): View {
    const { id, request } = this.#order;
    const isInChat = request.place && request.place.platform !== "github" && this.#audience !== "requester";
    return { ...QUEUED, url: isInChat ? runUrl(this.bench.publicUrl, id) : undefined };
  }

  #record(status: Status, ms: number): void {
    const { gauges, store } = this.bench;
    gauges.ended(this.#order.command.name, status, ms);
    // A track is counted as its fleet, and instant commands would hide how long real work takes.
    if (this.#order.parent || this.#task?.lane === "instant") return;
    store.history.add(status, ms).catch((err: unknown) => this.#log.warn({ err }, "could not record an outcome"));
  }

  #deservesNotice({ status, replies, error }: View): boolean {
    const isLong = Date.now() - this.#askedAt > this.bench.limits.notifySeconds * SECOND;
    const hasNews = status !== "stopped" && (replies.length > 0 || error !== undefined);
    const { requester, unattended } = this.#order.request;
    return isLong && hasNews && this.#audience !== "requester" && requester.kind === "person" && !unattended;
  }

  #failed(view: View, error: unknown): View {
    const { code, message } = explain(error);
    const level = hasCode(error, "usage", "not_found", "forbidden", "stopped")
      ? "info"
      : code === "internal"
        ? "error"
        : "warn";
    this.#log[level]({ err: error }, "run failed");
    return fold(view, { type: "ended", status: code === "stopped" ? "stopped" : "failed", error: { code, message } });
  }

  readonly #emit = (event: RunEvent): void => {
    if (this.#live.settled) return;
    const { hasText } = this.#live;
    this.#live.apply(event);
    if (event.type === "usage" && !this.#order.parent) this.bench.gauges.spent(event);
    if (this.#live.hasText && !hasText)
      this.bench.gauges.firstText(this.#order.command.name, Date.now() - this.#askedAt);
    this.attempt.emit(event);
  };
}
