import type { RunInput, Lane, RunSpec, RunEvent } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";
import type { ReceivedInput, ClaimedRun, PostedMessages, AttemptResult } from "./record.ts";
import * as scripts from "./scripts.ts";

/** A later attempt has taken the run over. This one may write nothing more. */
export class Superseded extends Error {
  override readonly name = "Superseded";
}

export interface InboxContents {
  stopped: boolean;
  /** An input stays in the inbox until it is taken. */
  inputs: { input: RunInput; take: () => Promise<unknown> }[];
}

const BATCH_MS = 40;
const FRESH_MS = 2000;

/** One worker's hold on a run. Every write is refused once a later attempt has begun. */
export class Attempt {
  readonly #fence = new AbortController();
  #pending: RunEvent[] = [];
  #batches = 0;
  #timer?: NodeJS.Timeout;

  constructor(
    private readonly backend: StoreBackend,
    readonly claim: ClaimedRun,
  ) {}

  /** Aborted when a write has shown that this attempt is superseded. */
  get signal(): AbortSignal {
    return this.#fence.signal;
  }

  /** Adds to the run's events. They are written in batches, since a model sends a few characters at a time. */
  emit(event: RunEvent): void {
    if (this.signal.aborted) return;
    const last = this.#pending.at(-1);
    if (event.type === "text" && last?.type === "text" && last.reply === event.reply) last.text += event.text;
    else this.#pending.push({ ...event });
    this.#timer ??= setTimeout(() => {
      scripts.emit(this.backend.redis, ...this.#identity(), ...this.#takeBatch()).then(
        (held) => held || this.#fence.abort(new Superseded()),
        (error: unknown) => this.#fence.abort(error),
      );
    }, BATCH_MS);
  }

  /** Throws if this attempt is superseded. It comes before each write to the outside world. */
  async check(): Promise<void> {
    const askedAt = performance.now();
    await this.#write();
    // The worker may have been frozen with the answer on its way.
    if (performance.now() - askedAt > FRESH_MS) await this.check();
  }

  async setStrikes(strikes: number): Promise<void> {
    await this.#write("strikes", String(strikes));
  }

  async saveLedger(ledger: PostedMessages): Promise<void> {
    await this.#write("ledger", this.#seal(ledger));
  }

  async settle(result: AttemptResult): Promise<void> {
    await this.#write("settled", this.#seal(result));
  }

  /** Starts a run that is stopped when this one comes to rest. `width` of them go at once. */
  async createChild(order: RunSpec, lane: Lane, concurrency: number): Promise<void> {
    const { redis, cipher, queues } = this.backend;
    const child = [order.id, cipher.seal(keys.run(order.id), order), order.request.requester.id];
    const tickets = await scripts.createChild(redis, ...this.#identity(), ...child, lane, concurrency);
    if (tickets) await queues.send(tickets);
    else this.#fence.abort(new Superseded());
    this.signal.throwIfAborted();
  }

  /** Calls `listener` when there may be new mail, until the returned function is called. */
  onMail(listener: () => void): () => void {
    return this.backend.pubsub.listen(keys.inbox(this.claim.order.id), listener);
  }

  async mail(): Promise<InboxContents> {
    const { redis, cipher } = this.backend;
    const [run, inbox] = [keys.run(this.claim.order.id), keys.inbox(this.claim.order.id)];
    const [stop, entries] = await Promise.all([redis.hget(run, "stop"), redis.lrange(inbox, 0, -1), this.check()]);
    const inputs = entries.map((sealed) => ({
      input: cipher.open<ReceivedInput>(run, sealed).input,
      take: () => redis.lrem(inbox, 1, sealed),
    }));
    return { stopped: stop !== null, inputs };
  }

  /** Brings the run to rest with this result, and lets the next in its line go. */
  async finish(result: AttemptResult): Promise<void> {
    const { redis, queues } = this.backend;
    const { status, data, error } = result.view;
    this.#pending.push({ type: "ended", status, data, error });
    const saved = result.state === undefined ? "" : this.#seal(result);
    await queues.send(
      await scripts.finish(redis, ...this.#identity(), ...this.#takeBatch(), status, saved, result.alarmMs ?? ""),
    );
  }

  async handBack(): Promise<void> {
    this.#takeBatch();
    await this.backend.queues.send(await scripts.handBack(this.backend.redis, ...this.#identity()));
  }

  async #write(...field: string[]): Promise<void> {
    if (!(await scripts.write(this.backend.redis, ...this.#identity(), ...field))) this.#fence.abort(new Superseded());
    this.signal.throwIfAborted();
  }

  /** A batch's id comes from the attempt, so one that the client sends twice is stored once. */
  #takeBatch(): [id: string, sealed: string] {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return [`${this.claim.number}-${++this.#batches}`, this.#seal(this.#pending.splice(0))];
  }

  #identity(): [id: string, attempt: number] {
    return [this.claim.order.id, this.claim.number];
  }

  #seal(value: unknown): string {
    return this.backend.cipher.seal(keys.run(this.claim.order.id), value);
  }
}
