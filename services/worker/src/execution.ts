import { setMaxListeners } from "node:events";
import type { Settings } from "@jumpseat/config";
import {
  audienceOf,
  early,
  explain,
  fold,
  follow,
  hasCode,
  JumpseatError,
  QUEUED,
  scopeOf,
  SECOND,
  type Audience,
  type Chat,
  type Log,
  type Order,
  type Outcome,
  type Platform,
  type RunEvent,
  type Surface,
  type SurfaceFactory,
  type Task,
  type TaskContext,
  type View,
} from "@jumpseat/core";
import type { Attempt, Result, Store } from "@jumpseat/store";
import { chatOf } from "./chat.ts";
import type { ContextMaker } from "./context.ts";
import { deliver, whisper } from "./delivery/deliver.ts";
import { LiveView } from "./live-view.ts";
import { Mailbox, STOPPED } from "./mailbox.ts";

export interface Workbench {
  store: Store;
  tasks: readonly Task[];
  surfaces: Partial<Record<Platform, SurfaceFactory>>;
  contextFor: ContextMaker;
  limits: Settings["limits"];
  /** Aborted when the worker can wait no longer for its runs to end. */
  shutdown: AbortSignal;
  log: Log;
}

/** How many crashes a run may be present at before it is taken for their cause. */
const MAX_CRASHES = 3;

const SET_ASIDE = new JumpseatError(
  "set_aside",
  `This request was set aside, because its worker stopped ${MAX_CRASHES} times while running it. Tell Jumpseat's operator.`,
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
  readonly #askedAt: number;

  constructor(
    private readonly bench: Workbench,
    private readonly attempt: Attempt,
  ) {
    const { order, number, arrival } = attempt.claim;
    this.#order = order;
    this.#task = bench.tasks.find(({ name }) => name === order.command.name);
    this.#audience = audienceOf(this.#task, order);
    this.#askedAt = arrival?.at ?? order.createdAt;
    this.#log = bench.log.child({ runId: order.id, attempt: number });
  }

  async run(): Promise<void> {
    const { command, request } = this.#order;
    const unfollow = follow(this.#interrupt, this.bench.shutdown, this.attempt.signal);
    follow(this.#cancel, this.#interrupt.signal);
    setMaxListeners(0, this.#cancel.signal);
    this.#log.info({ command: command.name, requester: request.requester.id }, "run started");
    try {
      const result = await this.#answer();
      await this.attempt.finish(result);
      const { status, error } = result.view;
      this.#log.info(
        { status, code: error?.code, ms: Date.now() - this.#askedAt },
        status === "waiting" ? "run waits" : "run ended",
      );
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

  async #answer(): Promise<Result> {
    const { signal } = this.#interrupt;
    const { settled, saved, arrival } = this.attempt.claim;
    // What was whispered cannot be edited, so each step of such a run says only what is new.
    const goesOn = arrival?.input.type !== "retry" && this.#audience !== "requester";
    this.#emit({ type: "started", view: settled?.view ?? (goesOn ? saved?.view : undefined) ?? QUEUED });
    if (settled) this.#live.settle(settled.view);

    const surface = this.#surface();
    const { thread, done } = surface && this.#audience !== "requester" ? this.#stream(surface) : {};
    const result = settled ?? (await this.#perform(surface, thread));
    this.#live.settle(result.view);
    try {
      await (done ?? (surface && whisper(surface, result.view, signal)));
      return result;
    } catch (error) {
      signal.throwIfAborted();
      const view = this.#failed(result.view, error);
      await this.#tellOperator(view);
      const reason = { ...QUEUED, status: view.status, error: view.error };
      if (surface) await whisper(surface, reason, signal).catch(() => signal.throwIfAborted());
      return { view };
    }
  }

  async #perform(surface?: Surface, thread?: Promise<string>): Promise<Result> {
    const { attempt, bench } = this;
    const { signal } = this.#cancel;
    const inbox = new Mailbox(attempt, this.#emit, this.#cancel, bench.limits.answerSeconds * SECOND);
    const chat = surface && chatOf(surface, this.#order.request, thread, signal, this.#presserSurface() ?? surface);
    let result: Result;
    try {
      if (attempt.claim.stopped) throw STOPPED;
      if (attempt.claim.tries > MAX_CRASHES) throw SET_ASIDE;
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

  #presserSurface(): Surface | undefined {
    const input = this.attempt.claim.arrival?.input;
    if (input?.type !== "press" || !input.place) return undefined;
    const request = { ...this.#order.request, requester: input.by, place: input.place };
    return this.bench.surfaces[input.place.platform]?.(request, { id: this.#order.id, direct: false });
  }

  /** Nobody would see the answer of a run that cannot be delivered, so its task ends too. */
  #stream(surface: Surface): { thread?: Promise<string>; done?: Promise<void> } {
    const budget = this.bench.store.editBudget(
      this.#order.request.place?.platform ?? "",
      surface.limits.editsPerMinute,
    );
    const { attempt } = this;
    let done: Promise<void> | undefined;
    const thread = new Promise<string>((onOpen, reject) => {
      done = deliver({ surface, budget, attempt, onOpen, live: this.#live, signal: this.#interrupt.signal });
      done.catch(reject);
      done.catch((error: unknown) => this.#cancel.abort(error));
    });
    return { thread: early(thread), done };
  }

  #surface(): Surface | undefined {
    const { id, request, parent } = this.#order;
    const { place } = request;
    if (!place || parent) return undefined;
    const surface = this.bench.surfaces[place.platform]?.(
      { ...request, place },
      { id, direct: this.#audience === "direct" },
    );
    const message = `This worker has no settings for ${place.platform}. Give every process the same settings.`;
    if (!surface) this.#cancel.abort(new JumpseatError("undeliverable", message));
    return surface;
  }

  /** An answer that cannot be delivered may have nobody to whisper to either. */
  async #tellOperator({ error }: View): Promise<void> {
    const { id, request } = this.#order;
    const what = `could not answer in ${scopeOf(request)}: ${error?.message ?? ""}`;
    this.#log.error({}, what);
    await this.bench.store.audit.add({ kind: "failure", what, who: request.requester.id, runId: id });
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
    this.#live.apply(event);
    this.attempt.emit(event);
  };
}
