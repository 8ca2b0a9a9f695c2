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
import { answerUnreadReplies } from "./unread-replies.ts";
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
  /** Aborted when the worker is shutting down and its time for finishing runs is up. */
  shutdown: AbortSignal;
  log: Log;
}

const DEAD_LETTERED = new JumpseatError(
  "set_aside",
  "This request was set aside, because its worker kept stopping while running it. Tell Jumpseat's operator.",
);
const UNKNOWN_COMMAND = new JumpseatError("usage", "This worker does not know that command. It may need an upgrade.");

/**
 * Executes one attempt at a run. The task and the delivery of its output run concurrently, connected by a `LiveView`.
 * The attempt ends in one of two ways:
 *
 * - The task succeeds, fails, is stopped or waits for input. Its result is stored and delivered, and the run is
 *   suspended.
 * - The attempt is interrupted, because it is superseded or the worker is shutting down. Another attempt continues the
 *   run.
 *
 * A watch polls every minute for days, so its attempt begins to show only when the task first emits. A poll that finds
 * nothing stores no event, logs nothing and makes no call to the chat platform.
 */
export class Execution {
  readonly #live = new LiveView(QUEUED_VIEW);
  /** Aborts both the task and the delivery. This attempt produces no result; another attempt will. */
  readonly #interrupt = new AbortController();
  /** Aborts only the task. The abort reason is delivered as the run's error. */
  readonly #cancel = new AbortController();
  readonly #log: Log;
  readonly #spec: RunSpec;
  readonly #task?: Task;
  readonly #audience: Audience;
  readonly #delivery: RunDelivery;
  readonly #askedAt: number;
  readonly #isPoll: boolean;
  #isShown = false;

  constructor(
    private readonly deps: WorkerDeps,
    private readonly attempt: Attempt,
  ) {
    const { spec, attemptNumber, received, previousFinishedCleanly } = attempt.claim;
    this.#spec = spec;
    this.#task = deps.tasks.find(({ name }) => name === spec.command.name);
    this.#audience = audienceOf(this.#task, spec);
    this.#delivery = new RunDelivery(deps.surfaces, deps.store, attempt, this.#audience);
    this.#askedAt = received?.at ?? spec.createdAt;
    this.#isPoll = this.#task?.lane === "watches" && received?.input.type === "alarm" && previousFinishedCleanly;
    this.#log = deps.log.child({ runId: spec.id, attempt: attemptNumber });
  }

  async run(): Promise<void> {
    const { crashLoopGuard, metrics, shutdown } = this.deps;
    if (this.#task && this.attempt.claim.crashCount === 0) metrics.waited(this.#task.lane, Date.now() - this.#askedAt);
    const unlinkAbort = linkAbort(this.#interrupt, shutdown, this.attempt.signal);
    linkAbort(this.#cancel, this.#interrupt.signal);
    setMaxListeners(0, this.#cancel.signal);
    if (!this.#isPoll) this.#logStart();
    try {
      const result = await crashLoopGuard.admit(this.attempt, this.#interrupt.signal, (isDeadLetter) =>
        this.#runAndDeliver(isDeadLetter),
      );
      if (!this.#isShown) {
        await this.attempt.finishUnchanged(result);
        return;
      }
      await this.attempt.finish(result);
      this.#wakeStarter();
      const { status, error } = result.view;
      const ms = Date.now() - this.#askedAt;
      if (status !== "waiting") this.#recordOutcome(status, ms);
      this.#log.info({ status, code: error?.code, ms }, status === "waiting" ? "run waits" : "run ended");
    } catch (error) {
      if (!this.#interrupt.signal.aborted) throw error;
      this.#log.warn(
        { reason: this.attempt.signal.aborted ? "superseded" : "shutdown" },
        "run left to another attempt",
      );
      await this.attempt.handBack();
      // Not awaited: reconciling waits until the run is suspended, and must not occupy a job slot for that long.
      if (this.attempt.signal.aborted)
        this.#delivery
          .reconcile(shutdown)
          .catch((err: unknown) => this.#log.warn({ err }, "could not check a message"));
    } finally {
      unlinkAbort();
    }
  }

  async #runAndDeliver(isDeadLetter: boolean): Promise<AttemptResult> {
    const { signal } = this.#interrupt;
    // Delivering the stored result may be what crashed the earlier workers, so a dead-lettered run does not deliver it
    // again.
    const undelivered = isDeadLetter ? undefined : this.attempt.claim.undeliveredResult;
    if (!this.#isPoll) this.#show(undelivered);
    const result = undelivered ?? (await this.#runTask(isDeadLetter));
    if (!this.#isShown) return result;
    this.#live.settle(result.view);
    try {
      await this.#delivery.close(result.view, signal);
      return result;
    } catch (error) {
      signal.throwIfAborted();
      const view = this.#toFailedView(result.view, error);
      await this.#reportUndeliverable(view);
      const reason = { ...QUEUED_VIEW, status: view.status, error: view.error };
      await this.#delivery.postEphemeral(reason, signal).catch(() => signal.throwIfAborted());
      return { view };
    }
  }

  /** Starts the attempt's events and their delivery, unless they have started. */
  #show(undelivered?: AttemptResult): void {
    if (this.#isShown) return;
    this.#isShown = true;
    if (this.#isPoll) this.#logStart();
    const { savedResult, received } = this.attempt.claim;
    // A resumed run normally continues from its saved view. Ephemeral messages cannot be edited, so a run that answers
    // with them starts each step from an empty view, as does a retry.
    const continuesView = received?.input.type !== "retry" && this.#audience !== "requester";
    this.#emit({
      type: "started",
      view: undelivered?.view ?? (continuesView ? savedResult?.view : undefined) ?? this.#initialView(),
    });
    if (undelivered) this.#live.settle(undelivered.view);
    this.#delivery.open(this.#live, this.#interrupt.signal, (error) => this.#cancel.abort(error));
  }

  async #runTask(isDeadLetter: boolean): Promise<AttemptResult> {
    const { attempt, deps } = this;
    const { signal } = this.#cancel;
    const inbox = new RunInbox(attempt, this.#emit, this.#cancel, deps.limits.answerSeconds * SECOND);
    const chat = this.#delivery.chat(signal);
    let result: AttemptResult;
    try {
      if (attempt.claim.stopped) throw STOPPED;
      if (isDeadLetter) await deps.store.runs.deadLetter(this.#spec.id);
      if (isDeadLetter) throw DEAD_LETTERED;
      signal.throwIfAborted();
      const run = { askedAt: this.#askedAt, emit: this.#emit, log: this.#log, signal, inbox, chat };
      const outcome = await deps.withTaskContext(attempt, run, (context) => this.#callTask(context));
      const { status = "succeeded", data, error, state, alarmMs } = outcome;
      const { savedResult } = attempt.claim;
      if (!this.#isShown && savedResult && status === "waiting") return { view: savedResult.view, state, alarmMs };
      this.#show();
      result = { view: applyEvent(this.#live.view, { type: "ended", status, data, error }), state, alarmMs };
    } catch (error) {
      this.#interrupt.signal.throwIfAborted();
      this.#show();
      const view = this.#toFailedView(this.#live.view, this.#explainStop(signal.aborted ? signal.reason : error));
      result = (await this.#revertFailedPress(view, chat)) ?? { view };
    } finally {
      await inbox.close();
    }
    if (result.state === undefined && !this.#spec.parent)
      result.view = answerUnreadReplies(result.view, await attempt.closeInbox());
    if (this.#shouldNotify(result.view)) result.view = { ...result.view, notify: true };
    await attempt.saveUndeliveredResult(result);
    return result;
  }

  #explainStop(error: unknown): unknown {
    const message = error === STOPPED && this.#task?.describeStop?.(this.attempt.claim.savedResult?.view.data);
    return message ? new JumpseatError("stopped", message) : error;
  }

  async #callTask(context: TaskContext): Promise<TaskResult> {
    const { savedResult, received } = this.attempt.claim;
    if (!this.#task) throw UNKNOWN_COMMAND;
    if (!this.#task.resume || !savedResult || !received || received.input.type === "retry")
      return this.#task.run(context);
    return this.#task.resume(context, savedResult.state, received.input);
  }

  /**
   * If handling a press on shared buttons has failed, returns the result from before the press, so that everyone else
   * keeps the buttons. Only the person who pressed sees the error.
   */
  async #revertFailedPress({ error, usage }: View, chat?: Chat): Promise<AttemptResult | undefined> {
    const { savedResult, received } = this.attempt.claim;
    if (!this.#task?.sharedButtons || !savedResult || received?.input.type !== "press") return undefined;
    this.#emit({ type: "started", view: { ...savedResult.view, usage } });
    await chat
      ?.postEphemeral(`⚠️ ${error?.message ?? ""}`)
      .catch((err: unknown) => this.#log.warn({ err }, "whisper failed"));
    // A press made through the API has no chat to show the error in, so the error goes in the run's data.
    const data = chat ? savedResult.view.data : Object.assign({}, savedResult.view.data, { pressError: error });
    return { ...savedResult, view: { ...savedResult.view, usage, data, notify: undefined } };
  }

  /** Logs and audits a delivery failure, because the requester may not be reachable by an ephemeral message either. */
  async #reportUndeliverable({ error }: View): Promise<void> {
    const { id, request } = this.#spec;
    const what = `could not answer in ${scopeOf(request)}: ${error?.message ?? ""}`;
    this.#log.error({}, what);
    await this.deps.store.audit.add({ kind: "failure", what, who: request.requester.id, runId: id });
  }

  /**
   * An empty view. It links to the console only in chat, since the readers of a GitHub comment cannot open the console.
   */
  #initialView(): View {
    const { id, request } = this.#spec;
    const isInChat = request.place && request.place.platform !== "github" && this.#audience !== "requester";
    return { ...QUEUED_VIEW, url: isInChat ? runUrl(this.deps.publicUrl, id) : undefined };
  }

  #logStart(): void {
    const { command, request } = this.#spec;
    this.#log.info({ command: command.name, requester: request.requester.id }, "run started");
  }

  /** If a watch started this run, it need not wait for its next poll to learn the result. */
  #wakeStarter(): void {
    const starter = this.#spec.request.startedBy?.runId;
    if (!starter || this.#spec.parent) return;
    this.deps.store.watches
      .wakeRuns([starter])
      .catch((err: unknown) => this.#log.warn({ err }, "could not wake a watch"));
  }

  #recordOutcome(status: Status, ms: number): void {
    const { metrics, store } = this.deps;
    metrics.ended(this.#spec.command.name, status, ms);
    // The history leaves out child runs, which their parent accounts for, and instant commands and watches, which would
    // skew the durations.
    if (this.#spec.parent || this.#task?.lane === "instant" || this.#task?.lane === "watches") return;
    store.history.add(status, ms).catch((err: unknown) => this.#log.warn({ err }, "could not record an outcome"));
  }

  /** Whether to notify the requester of the result: only a person who has waited long enough to have looked away. */
  #shouldNotify({ status, replies, error }: View): boolean {
    // A watch that waits is not waiting for an answer.
    if (this.#task?.lane === "watches" && status === "waiting") return false;
    const isLong = Date.now() - this.#askedAt > this.deps.limits.notifySeconds * SECOND;
    const hasContent = status !== "stopped" && (replies.length > 0 || error !== undefined);
    const { requester, unattended } = this.#spec.request;
    return isLong && hasContent && this.#audience !== "requester" && requester.kind === "person" && !unattended;
  }

  #toFailedView(view: View, error: unknown): View {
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
    this.#show();
    const { hasText } = this.#live;
    this.#live.apply(event);
    if (event.type === "usage" && !this.#spec.parent) this.deps.metrics.spent(event);
    if (this.#live.hasText && !hasText)
      this.deps.metrics.firstText(this.#spec.command.name, Date.now() - this.#askedAt);
    this.attempt.emit(event);
  };
}
