import {
  applyEvent,
  QUEUED_VIEW,
  STATUSES,
  type RunInput,
  type Lane,
  type RunSpec,
  type RunRateLimit,
  type RunEntry,
  type View,
} from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";
import type { RunJob } from "../queue/run-queues.ts";
import { Attempt } from "./attempt.ts";
import { RunEventLog } from "./events.ts";
import { decodeClaimedRun, type ReceivedInput, type PostedMessages } from "./record.ts";
import * as scripts from "./scripts.ts";

export interface Admission {
  /** A pinned run goes on no queue. The process that made it claims it, with the ticket 1. */
  lane: Lane | "pinned";
  /** The runs of one line start in order, `width` at a time; with 0, all at once. */
  group: string;
  concurrency: number;
  /** How many runs the requester may start. Without it, any number. */
  rate?: RunRateLimit;
  /** How many runs may be waiting, in all lines together. Without it, any number. */
  maxQueued?: number;
}

export interface RateLimitedResult {
  outcome: "limited";
  rate: RunRateLimit;
  waitMs: number;
}

export type CreateRunResult =
  /** `position` counts from 1. `working` is the run at the head of the line, if it is at work. */
  | { outcome: "accepted"; position: number; activeRunId?: string }
  | { outcome: "duplicate" | "full" }
  | RateLimitedResult;

const NO_RATE_LIMIT: RunRateLimit = { runs: 0, perMs: 0 };

/** The records of runs. */
export class RunStore {
  readonly events: RunEventLog;

  constructor(private readonly backend: StoreBackend) {
    this.events = new RunEventLog(backend);
  }

  async create(
    order: RunSpec,
    { lane, group, concurrency, rate = NO_RATE_LIMIT, maxQueued = 0 }: Admission,
  ): Promise<CreateRunResult> {
    const { redis, cipher, queues } = this.backend;
    const { requester, pace } = order.request;
    const sealed = cipher.seal(keys.run(order.id), order);
    const burst = pace && pace.foldMs > 0 ? [keys.once(`burst:${pace.burst}`), Math.ceil(pace.foldMs)] : [];
    const result = await scripts.create(
      redis,
      order.id,
      sealed,
      requester.id,
      lane,
      group,
      concurrency,
      rate.runs,
      rate.perMs,
      maxQueued,
      ...burst,
    );
    if (result[0] === "limited") return { outcome: "limited", rate, waitMs: result[1] };
    if (result[0] !== "accepted") return { outcome: result[0] };
    // The run is safe from here on, so the acknowledgement need not wait for the queue.
    void queues.send(result[1]);
    return { outcome: "accepted", position: result[2], activeRunId: result[3] ?? undefined };
  }

  /** Inputs with one `key` count once. `closed`: the run takes no such input, or is gone. */
  async send(
    id: string,
    key: string,
    input: RunInput,
    { requester = "", rate = NO_RATE_LIMIT }: { requester?: string; rate?: RunRateLimit } = {},
  ): Promise<{ outcome: "accepted" | "duplicate" | "closed" } | RateLimitedResult> {
    const { redis, cipher, queues } = this.backend;
    const sealed = cipher.seal(keys.run(id), { input, at: Date.now() } satisfies ReceivedInput);
    const isRetry = Number(input.type === "retry");
    const result = await scripts.send(
      redis,
      id,
      sealed,
      keys.once(`input:${key}`),
      isRetry,
      requester,
      rate.runs,
      rate.perMs,
    );
    if (result[0] === "limited") return { outcome: "limited", rate, waitMs: result[1] };
    if (result[0] === "accepted") void queues.send(result[1]);
    return { outcome: result[0] };
  }

  /** Asks a run to stop, wherever it is. It does nothing to one that has ended. */
  async stop(id: string): Promise<void> {
    await this.backend.queues.send(await scripts.stop(this.backend.redis, id));
  }

  /** Stops a run, and deletes its record once it has ended. */
  async erase(id: string): Promise<void> {
    await this.backend.queues.send(await scripts.stop(this.backend.redis, id, "erase"));
  }

  /** Begins an attempt, unless the job is stale. */
  async claim({ runId, dispatchId }: RunJob): Promise<Attempt | undefined> {
    const fields = await scripts.claim(this.backend.redis, runId, dispatchId);
    return fields ? new Attempt(this.backend, decodeClaimedRun(this.backend.cipher, runId, fields)) : undefined;
  }

  async entry(id: string): Promise<RunEntry | undefined> {
    const { redis, cipher } = this.backend;
    const [sealed, status, ledger] = await redis.hmget(keys.run(id), "order", "status", "ledger");
    if (!sealed) return undefined;
    const order = cipher.open<RunSpec>(keys.run(id), sealed);
    const thread = ledger ? cipher.open<PostedMessages>(keys.run(id), ledger).thread : order.request.place?.thread;
    return { order, thread, status: STATUSES.find((known) => known === status) ?? "queued" };
  }

  async read(id: string): Promise<(RunEntry & { view: View }) | undefined> {
    const [entry, events] = await Promise.all([this.entry(id), this.events.read(id)]);
    if (!entry) return undefined;
    const view = events.map(({ event }) => event).reduce(applyEvent, QUEUED_VIEW);
    // A run that has been woken still has its last ending as its newest event.
    const isWoken = entry.status === "queued" || (entry.status === "running" && !view.question);
    return { ...entry, view: isWoken ? { ...view, status: entry.status } : view };
  }

  /** What a run's messages are meant to show. */
  async shown(id: string): Promise<{ view: View; ledger: PostedMessages } | "not at rest" | undefined> {
    const { redis, cipher } = this.backend;
    const [[phase, ledger], run] = await Promise.all([redis.hmget(keys.run(id), "phase", "ledger"), this.read(id)]);
    if (!run || !ledger) return undefined;
    return phase === "resting"
      ? { view: run.view, ledger: cipher.open<PostedMessages>(keys.run(id), ledger) }
      : "not at rest";
  }

  /** The runs that wait for a worker or for their turn. */
  async backlog(): Promise<{ waiting: number; oldestMs: number }> {
    const { redis } = this.backend;
    const [waiting, [, since]] = await Promise.all([
      redis.zcard(keys.waiting),
      redis.zrange(keys.waiting, 0, "0", "WITHSCORES"),
    ]);
    return { waiting, oldestMs: since ? Math.max(0, Date.now() - Number(since)) : 0 };
  }

  async setAside(id: string): Promise<void> {
    await scripts.setAside(this.backend.redis, id);
  }

  /** Those that were set aside and have not been retried with success, the newest first. */
  async listDeadLetters(limit: number): Promise<RunEntry[]> {
    const ids = await this.backend.redis.zrevrange(keys.setAside, 0, limit - 1);
    const entries = await Promise.all(ids.map((id) => this.entry(id)));
    return entries.flatMap((entry) => (entry?.status === "failed" ? entry : []));
  }

  /** Everyone's runs, or one requester's, the newest first. */
  async list({
    requester,
    offset = 0,
    limit,
  }: {
    requester?: string;
    offset?: number;
    limit: number;
  }): Promise<RunEntry[]> {
    const ids = await this.backend.redis.zrevrange(keys.runs(requester), offset, offset + limit - 1);
    const entries = await Promise.all(ids.map((id) => this.entry(id)));
    return entries.filter((entry) => entry !== undefined);
  }
}
