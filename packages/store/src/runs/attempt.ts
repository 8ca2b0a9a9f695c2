/**
 * Attempts and fencing.
 *
 * Each time a worker claims a run, it starts a new attempt with the next attempt number. BullMQ redelivers a job whose
 * worker has stopped renewing its lock, but that worker may only be paused or cut off, so two attempts at one run can
 * be alive together. The attempt number is the fencing token that keeps the older one from doing harm:
 *
 * - Each script that writes for an attempt compares its number with the run's current one, and does nothing if they
 *   differ. The older attempt then aborts its `signal` with `Superseded`.
 * - Chat platforms and GitHub cannot check the token, so callers call `check` just before writing to them. A write that
 *   is already in flight can still arrive late; the worker's `reconcileMessages` repairs that for messages.
 *
 * An attempt ends with `finish`, with `handBack`, or with a crash, which the next attempt sees in `claim.crashCount`.
 */

import type { RunInput, Lane, RunSpec, RunEvent } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";
import type { ReceivedInput, ClaimedRun, PostedMessages, AttemptResult } from "./record.ts";
import * as scripts from "./scripts.ts";

/** Thrown when a later attempt has taken over the run. The superseded attempt must not write anything more. */
export class Superseded extends Error {
  override readonly name = "Superseded";
}

interface InboxContents {
  stopped: boolean;
  /** Each input stays in the inbox until its `remove` is called. */
  inputs: { input: RunInput; remove: () => Promise<unknown> }[];
}

const BATCH_MS = 40;
const MAX_CHECK_AGE_MS = 2000;

/** One worker's execution of a run. Its writes to the run are rejected once a later attempt has started. */
export class Attempt {
  readonly #fence = new AbortController();
  #bufferedEvents: RunEvent[] = [];
  #batchCount = 0;
  #flushTimer?: NodeJS.Timeout;

  constructor(
    private readonly backend: StoreBackend,
    readonly claim: ClaimedRun,
  ) {}

  /** Aborted when a write finds that this attempt is superseded, or when a batch of events cannot be stored. */
  get signal(): AbortSignal {
    return this.#fence.signal;
  }

  /** Appends an event to the run. Events are written in batches, because a model streams a few characters at a time. */
  emit(event: RunEvent): void {
    if (this.signal.aborted) return;
    const last = this.#bufferedEvents.at(-1);
    if (event.type === "text" && last?.type === "text" && last.reply === event.reply) last.text += event.text;
    else this.#bufferedEvents.push({ ...event });
    // The gateway reads a question to interpret a reply, so it is stored before it can be shown.
    if (event.type === "question") this.#flush();
    else this.#flushTimer ??= setTimeout(() => this.#flush(), BATCH_MS);
  }

  /** Throws `Superseded` if a later attempt has started. Call it before every write to an external service. */
  async check(): Promise<void> {
    const startedAt = performance.now();
    await this.#write();
    // A slow reply may be out of date, for example if this process was paused while it was in transit.
    if (performance.now() - startedAt > MAX_CHECK_AGE_MS) await this.check();
  }

  async setBlamedCrashCount(blamedCrashCount: number): Promise<void> {
    await this.#write("strikes", String(blamedCrashCount));
  }

  async savePostedMessages(postedMessages: PostedMessages): Promise<void> {
    await this.#write("ledger", this.#encrypt(postedMessages));
  }

  /** Stores the task's result before its final delivery, so that a crash during delivery does not rerun the task. */
  async saveUndeliveredResult(result: AttemptResult): Promise<void> {
    await this.#write("settled", this.#encrypt(result));
  }

  /** Starts a child run, which is stopped when this run is suspended. At most `concurrency` children run at once. */
  async createChild(spec: RunSpec, lane: Lane, concurrency: number): Promise<void> {
    const { redis, cipher, queues } = this.backend;
    const child = [spec.id, cipher.encrypt(keys.run(spec.id), spec), spec.request.requester.id];
    const dispatches = await scripts.createChild(redis, ...this.#fencingArgs(), ...child, lane, concurrency);
    if (dispatches) await queues.send(dispatches);
    else this.#fence.abort(new Superseded());
    this.signal.throwIfAborted();
  }

  /** Calls `listener` when an input or a stop request may have arrived. Returns a function that unsubscribes. */
  onInboxChange(listener: () => void): () => void {
    return this.backend.pubsub.listen(keys.inbox(this.claim.spec.id), listener);
  }

  async readInbox(): Promise<InboxContents> {
    const { redis, cipher } = this.backend;
    const [run, inbox] = [keys.run(this.claim.spec.id), keys.inbox(this.claim.spec.id)];
    const [stop, entries] = await Promise.all([redis.hget(run, "stop"), redis.lrange(inbox, 0, -1), this.check()]);
    const inputs = entries.map((encrypted) => ({
      input: cipher.decrypt<ReceivedInput>(run, encrypted).input,
      remove: () => redis.lrem(inbox, 1, encrypted),
    }));
    return { stopped: stop !== null, inputs };
  }

  /** Makes the run refuse further inputs, and returns those that it accepted but has not handled. */
  async closeInbox(): Promise<RunInput[]> {
    await this.#write("closing", "1");
    return (await this.readInbox()).inputs.map(({ input }) => input);
  }

  /** Ends the attempt: suspends the run with this result, and lets the next run in its group start. */
  async finish(result: AttemptResult): Promise<void> {
    const { status, data, error } = result.view;
    this.#bufferedEvents.push({ type: "ended", status, data, error });
    await this.#suspend(result, this.#takeBatch());
  }

  /** Like `finish`, for an attempt that has emitted nothing and leaves the view as it was. It stores no event. */
  finishUnchanged(result: AttemptResult): Promise<void> {
    return this.#suspend(result, ["", ""]);
  }

  /**
   * Abandons the attempt and its buffered events, and queues the run for another worker. This does not count as a
   * crash.
   */
  async handBack(): Promise<void> {
    this.#takeBatch();
    await this.backend.queues.send(await scripts.handBack(this.backend.redis, ...this.#fencingArgs()));
  }

  async #suspend(result: AttemptResult, batch: [id: string, encrypted: string]): Promise<void> {
    const { redis, queues, retentionMs } = this.backend;
    const savedResult = result.state === undefined ? "" : this.#encrypt(result);
    const outcome = [result.view.status, savedResult, result.alarmMs ?? ""];
    await queues.send(await scripts.finish(redis, ...this.#fencingArgs(), ...batch, ...outcome, retentionMs));
  }

  /** Sets a field of the run's hash, by its stored name (see record.ts). With no arguments it only checks the fence. */
  async #write(...field: string[]): Promise<void> {
    if (!(await scripts.writeField(this.backend.redis, ...this.#fencingArgs(), ...field)))
      this.#fence.abort(new Superseded());
    this.signal.throwIfAborted();
  }

  #flush(): void {
    scripts.appendEvents(this.backend.redis, ...this.#fencingArgs(), ...this.#takeBatch()).then(
      (isCurrent) => isCurrent || this.#fence.abort(new Superseded()),
      (error: unknown) => this.#fence.abort(error),
    );
  }

  /** Empties the event buffer. The batch's stream id is chosen here, so a batch that ioredis resends is stored once. */
  #takeBatch(): [id: string, encrypted: string] {
    clearTimeout(this.#flushTimer);
    this.#flushTimer = undefined;
    return [`${this.claim.attemptNumber}-${++this.#batchCount}`, this.#encrypt(this.#bufferedEvents.splice(0))];
  }

  #fencingArgs(): [id: string, attempt: number] {
    return [this.claim.spec.id, this.claim.attemptNumber];
  }

  #encrypt(value: unknown): string {
    return this.backend.cipher.encrypt(keys.run(this.claim.spec.id), value);
  }
}
