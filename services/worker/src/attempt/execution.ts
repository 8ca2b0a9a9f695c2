import { setMaxListeners } from "node:events";
import type { Settings } from "@jumpseat/config";
import {
  audienceOf,
  toUserError,
  applyEvent,
  linkAbort,
  hasCode,
  JumpseatError,
  QUEUED_VIEW,
  runUrl,
  scopeOf,
  SECOND,
  type Audience,
  type Chat,
  type Log,
  type RunSpec,
  type TaskResult,
  type RunEvent,
  type Status,
  type Task,
  type TaskContext,
  type View,
} from "@jumpseat/core";
import type { Attempt, AttemptResult, Store } from "@jumpseat/store";
import type { WithTaskContext } from "../context/task-context.ts";
import { RunDelivery, type SurfaceFactories } from "../delivery/run-delivery.ts";
import { LiveView } from "../delivery/live-view.ts";
import { RunInbox, STOPPED } from "./run-inbox.ts";
import type { RunMetrics } from "../metrics.ts";
import type { CrashLoopGuard } from "./crash-loop-guard.ts";

export interface WorkerDeps {
  store: Store;
  tasks: readonly Task[];
  surfaces: SurfaceFactories;
  withTaskContext: WithTaskContext;
  crashLoopGuard: CrashLoopGuard;
  metrics: RunMetrics;
  limits: Settings["limits"];
  publicUrl?: string;
  /** Aborted when the worker can wait no longer for its runs to end. */
  shutdown: AbortSignal;
  log: Log;
}

const DEAD_LETTERED = new JumpseatError(
  "set_aside",
  "This request was set aside, because its worker kept stopping while running it. Tell Jumpseat's operator.",
);
const UNKNOWN_COMMAND = new JumpseatError("usage", "This worker does not know that command. It may need an upgrade.");

/** One attempt at a run: the task and its delivery side by side, and then the run's rest, however it came to that. */
export class Execution {
  readonly #live = new LiveView(QUEUED_VIEW);
  /** Ends the task and the delivery: this attempt is over, and another will answer. */
  readonly #interrupt = new AbortController();
  /** Ends the task alone, whose reason is then the run's. */
  readonly #cancel = new AbortController();
  readonly #log: Log;
  readonly #order: RunSpec;
  readonly #task?: Task;
  readonly #audience: Audience;
  readonly #delivery: RunDelivery;
  readonly #askedAt: number;

  constructor(
    private readonly deps: WorkerDeps,
    private readonly attempt: Attempt,
  ) {
    const { order, number, arrival } = attempt.claim;
    this.#order = order;
    this.#task = deps.tasks.find(({ name }) => name === order.command.name);
    this.#audience = audienceOf(this.#task, order);
    this.#delivery = new RunDelivery(deps.surfaces, deps.store, attempt, this.#audience);
    this.#askedAt = arrival?.at ?? order.createdAt;
    this.#log = deps.log.child({ runId: order.id, attempt: number });
  }

  async run(): Promise<void> {
    const { command, request } = this.#order;
    const { crashLoopGuard, metrics, shutdown } = this.deps;
    if (this.#task && this.attempt.claim.tries === 1) metrics.waited(this.#task.lane, Date.now() - this.#askedAt);
    const unfollow = linkAbort(this.#interrupt, shutdown, this.attempt.signal);
    linkAbort(this.#cancel, this.#interrupt.signal);
    setMaxListeners(0, this.#cancel.signal);
    this.#log.info({ command: command.name, requester: request.requester.id }, "run started");
    try {
      const result = await crashLoopGuard.admit(this.attempt, this.#interrupt.signal, (isDeadLetter) =>
        this.#answer(isDeadLetter),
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
        this.#delivery
          .makeAmends(shutdown)
          .catch((err: unknown) => this.#log.warn({ err }, "could not check a message"));
    } finally {
      unfollow();
    }
  }

  async #answer(isDeadLetter: boolean): Promise<AttemptResult> {
    const { signal } = this.#interrupt;
    const { saved, arrival } = this.attempt.claim;
    // Showing its result may be the very thing that kills a worker.
    const settled = isDeadLetter ? undefined : this.attempt.claim.settled;
    // What was whispered cannot be edited, so each step of such a run says only what is new.
    const goesOn = arrival?.input.type !== "retry" && this.#audience !== "requester";
    this.#emit({ type: "started", view: settled?.view ?? (goesOn ? saved?.view : undefined) ?? this.#blank() });
    if (settled) this.#live.settle(settled.view);

    this.#delivery.open(this.#live, signal, (error) => this.#cancel.abort(error));
    const result = settled ?? (await this.#perform(isDeadLetter));
    this.#live.settle(result.view);
    try {
      await this.#delivery.close(result.view, signal);
      return result;
    } catch (error) {
      signal.throwIfAborted();
      const view = this.#failed(result.view, error);
      await this.#tellOperator(view);
      const reason = { ...QUEUED_VIEW, status: view.status, error: view.error };
      await this.#delivery.postEphemeral(reason, signal).catch(() => signal.throwIfAborted());
      return { view };
    }
  }

  async #perform(isDeadLetter: boolean): Promise<AttemptResult> {
    const { attempt, deps } = this;
    const { signal } = this.#cancel;
    const inbox = new RunInbox(attempt, this.#emit, this.#cancel, deps.limits.answerSeconds * SECOND);
    const chat = this.#delivery.chat(signal);
    let result: AttemptResult;
    try {
      if (attempt.claim.stopped) throw STOPPED;
      if (isDeadLetter) await deps.store.runs.setAside(this.#order.id);
      if (isDeadLetter) throw DEAD_LETTERED;
      signal.throwIfAborted();
      const run = { askedAt: this.#askedAt, emit: this.#emit, log: this.#log, signal, inbox, chat };
      const outcome = await deps.withTaskContext(attempt, run, (context) => this.#call(context));
      const { status = "succeeded", data, state, alarmMs } = outcome;
      result = { view: applyEvent(this.#live.view, { type: "ended", status, data }), state, alarmMs };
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

  async #call(context: TaskContext): Promise<TaskResult> {
    const { saved, arrival } = this.attempt.claim;
    if (!this.#task) throw UNKNOWN_COMMAND;
    if (!this.#task.resume || !saved || !arrival || arrival.input.type === "retry") return this.#task.run(context);
    return this.#task.resume(context, saved.state, arrival.input);
  }

  /** One person's failed press must not take the buttons away from everyone. */
  async #undonePress({ error, usage }: View, chat?: Chat): Promise<AttemptResult | undefined> {
    const { saved, arrival } = this.attempt.claim;
    if (!this.#task?.sharedButtons || !saved || arrival?.input.type !== "press") return undefined;
    this.#emit({ type: "started", view: { ...saved.view, usage } });
    await chat
      ?.postEphemeral(`⚠️ ${error?.message ?? ""}`)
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
    await this.deps.store.audit.add({ kind: "failure", what, who: request.requester.id, runId: id });
  }

  /** A comment on GitHub is public, and its readers cannot open the console. */
  #blank(): View {
    const { id, request } = this.#order;
    const isInChat = request.place && request.place.platform !== "github" && this.#audience !== "requester";
    return { ...QUEUED_VIEW, url: isInChat ? runUrl(this.deps.publicUrl, id) : undefined };
  }

  #record(status: Status, ms: number): void {
    const { metrics, store } = this.deps;
    metrics.ended(this.#order.command.name, status, ms);
    // A track is counted as its fleet, and instant commands would hide how long real work takes.
    if (this.#order.parent || this.#task?.lane === "instant") return;
    store.history.add(status, ms).catch((err: unknown) => this.#log.warn({ err }, "could not record an outcome"));
  }

  #deservesNotice({ status, replies, error }: View): boolean {
    const isLong = Date.now() - this.#askedAt > this.deps.limits.notifySeconds * SECOND;
    const hasNews = status !== "stopped" && (replies.length > 0 || error !== undefined);
    const { requester, unattended } = this.#order.request;
    return isLong && hasNews && this.#audience !== "requester" && requester.kind === "person" && !unattended;
  }

  #failed(view: View, error: unknown): View {
    const { code, message } = toUserError(error);
    const level = hasCode(error, "usage", "not_found", "forbidden", "stopped")
      ? "info"
      : code === "internal"
        ? "error"
        : "warn";
    this.#log[level]({ err: error }, "run failed");
    return applyEvent(view, {
      type: "ended",
      status: code === "stopped" ? "stopped" : "failed",
      error: { code, message },
    });
  }

  readonly #emit = (event: RunEvent): void => {
    if (this.#live.settled) return;
    const { hasText } = this.#live;
    this.#live.apply(event);
    if (event.type === "usage" && !this.#order.parent) this.deps.metrics.spent(event);
    if (this.#live.hasText && !hasText)
      this.deps.metrics.firstText(this.#order.command.name, Date.now() - this.#askedAt);
    this.attempt.emit(event);
  };
}
