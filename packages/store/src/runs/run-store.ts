/**
 * The run queue.
 *
 * A run's record in Redis (see record.ts) is the source of truth. A BullMQ job only tells a worker to claim the record.
 *
 * Phases. Every change of phase happens inside one Lua script, so a crash cannot leave a run between two phases.
 *
 *     pending ──▶ due ──▶ active ──▶ suspended ──(input, alarm or retry)──▶ pending
 *
 * - pending: waiting for earlier runs in its group.
 * - due: dispatched, and waiting for a worker to claim it.
 * - active: claimed by an attempt (see attempt.ts). A worker that shuts down hands the run back, which makes it due
 *   again.
 * - suspended: not queued or running. The run has ended, or is waiting for an input or an alarm.
 *
 * Groups. Each run belongs to a group: a FIFO list, such as one conversation's turns or one requester's runs in a lane.
 * Only the first `concurrency` runs of a group may be due or active. The exception is a stopped run, which becomes due
 * at once so that a worker can report the stop.
 *
 * Quotas. A run that its group lets start joins its requester's quota, a second FIFO list that spans all their groups,
 * and leaves it when it is suspended. A run beyond the first `slots` is held: it is due, but its outbox entry is put off,
 * and each sweep that finds the quota still full puts it off again. A release without quotas sends that entry like any
 * other, so no mix of releases can leave a run held for good.
 *
 * Dispatch ids. Each time a run becomes due, its dispatch id is incremented, and the new job carries that id. A job
 * with an older id is stale and is ignored.
 *
 * Outbox. A script cannot add a BullMQ job atomically with the change of phase, so it adds the entry `<run
 * id>/<dispatch id>/<lane>/<priority>` to the outbox instead. The caller then adds the job and removes the entry. If
 * the caller crashes in between, a worker's periodic sweep sends the entry (see queue/run-queues.ts).
 */

import {
  applyEvent,
  QUEUED_VIEW,
  RETENTION_MS,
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

const inputMarker = (key: string): string => keys.once(`input:${key}`);

/** How a new run is queued, and the limits that it must be within to be accepted. */
export interface Admission {
  /** A pinned run is not put on a queue. The process that created it claims it directly, with dispatch id "1". */
  lane: Lane | "pinned";
  /** The runs in a group start in the order in which they joined it. */
  group: string;
  /** How many runs in the group may be due or active at once; 0 means no limit. */
  concurrency: number;
  /** How many runs of the requester's quota may go at once. If absent, the run does not count against the quota. */
  slots?: number;
  /** The requester's rate limit. Unlimited if absent. */
  rate?: RunRateLimit;
  /** How many runs may be waiting in all groups together. Unlimited if absent. */
  maxQueued?: number;
}

interface RateLimitedResult {
  outcome: "limited";
  rate: RunRateLimit;
  waitMs: number;
}

type CreateRunResult =
  /**
   * `position` is the run's position in its group, from 1. `activeRunId` is the group's first run, if that is active.
   * `mustWait` is true if its group or its quota has no room for it yet.
   */
  | { outcome: "accepted"; position: number; activeRunId?: string; mustWait: boolean }
  | { outcome: "duplicate" | "full" }
  | RateLimitedResult;

const NO_RATE_LIMIT: RunRateLimit = { runs: 0, perMs: 0 };

const rateCounter = (requester: string, { isInstant }: RunRateLimit): string =>
  isInstant ? `instant:${requester}` : requester;

/** Creates, reads, resumes and stops runs. Workers change a run through the `Attempt` that `claim` returns. */
export class RunStore {
  readonly events: RunEventLog;

  constructor(private readonly backend: StoreBackend) {
    this.events = new RunEventLog(backend);
  }

  async create(
    spec: RunSpec,
    { lane, group, concurrency, slots = 0, rate = NO_RATE_LIMIT, maxQueued = 0 }: Admission,
  ): Promise<CreateRunResult> {
    const { redis, cipher, queues } = this.backend;
    const { requester, pace, startedBy } = spec.request;
    const encrypted = cipher.encrypt(keys.run(spec.id), spec);
    const burst = pace && pace.foldMs > 0 ? [keys.once(`burst:${pace.burst}`), Math.ceil(pace.foldMs)] : [];
    const result = await scripts.create(
      redis,
      spec.id,
      encrypted,
      requester.id,
      lane,
      group,
      concurrency,
      rate.runs,
      rate.perMs,
      maxQueued,
      // A run that is still going on can outlive a short retention.
      Math.max(this.backend.retentionMs, RETENTION_MS),
      rateCounter(requester.id, rate),
      slots,
      startedBy?.runId ?? "",
      ...burst,
    );
    if (result[0] === "limited") return { outcome: "limited", rate, waitMs: result[1] };
    if (result[0] !== "accepted") return { outcome: result[0] };
    // The run and its outbox entry are stored, so the caller can acknowledge the request without waiting for BullMQ.
    void queues.send(result[1]);
    return { outcome: "accepted", position: result[2], activeRunId: result[3] ?? undefined, mustWait: result[4] === 1 };
  }

  /**
   * Sends an input to a run. Inputs with the same `key` are deduplicated. The outcome is `closed` if the run does not
   * exist or does not accept this input.
   */
  async send(
    id: string,
    key: string,
    input: RunInput,
    { requester = "", rate = NO_RATE_LIMIT }: { requester?: string; rate?: RunRateLimit } = {},
  ): Promise<{ outcome: "accepted" | "duplicate" | "closed" } | RateLimitedResult> {
    const { redis, cipher, queues } = this.backend;
    const encrypted = cipher.encrypt(keys.run(id), { input, at: Date.now() } satisfies ReceivedInput);
    const isRetry = Number(input.type === "retry");
    const result = await scripts.sendInput(
      redis,
      id,
      encrypted,
      inputMarker(key),
      isRetry,
      rateCounter(requester, rate),
      rate.runs,
      rate.perMs,
    );
    if (result[0] === "limited") return { outcome: "limited", rate, waitMs: result[1] };
    if (result[0] === "accepted") void queues.send(result[1]);
    return { outcome: result[0] };
  }

  /** Asks a run to stop, whatever its phase. Does nothing if the run has ended. */
  async stop(id: string): Promise<void> {
    await this.backend.queues.send(await scripts.stop(this.backend.redis, id));
  }

  /** Stops a run, and deletes its record once it has ended. */
  async erase(id: string): Promise<void> {
    await this.backend.queues.send(await scripts.stop(this.backend.redis, id, "erase"));
  }

  /** Starts a new attempt at the job's run. Returns undefined if the job is stale. */
  async claim({ runId, dispatchId }: RunJob): Promise<Attempt | undefined> {
    const fields = await scripts.claim(this.backend.redis, runId, dispatchId);
    return fields ? new Attempt(this.backend, decodeClaimedRun(this.backend.cipher, runId, fields)) : undefined;
  }

  /** Reads a run's spec, status and thread, without its events. */
  async entry(id: string): Promise<RunEntry | undefined> {
    const { redis, cipher } = this.backend;
    const [encrypted, status, postedMessages] = await redis.hmget(keys.run(id), "order", "status", "ledger");
    if (!encrypted) return undefined;
    const spec = cipher.decrypt<RunSpec>(keys.run(id), encrypted);
    const thread = postedMessages
      ? cipher.decrypt<PostedMessages>(keys.run(id), postedMessages).thread
      : spec.request.place?.thread;
    return { order: spec, thread, status: STATUSES.find((known) => known === status) ?? "queued" };
  }

  /** Whether any run has accepted an input with this key within the last hour. */
  async hasInput(key: string): Promise<boolean> {
    return (await this.backend.redis.exists(inputMarker(key))) === 1;
  }

  /** Reads a run, and builds its current view from its events. */
  async read(id: string): Promise<(RunEntry & { view: View }) | undefined> {
    const [entry, events] = await Promise.all([this.entry(id), this.events.read(id)]);
    if (!entry) return undefined;
    const view = events.map(({ event }) => event).reduce(applyEvent, QUEUED_VIEW);
    // A run that has just been resumed still has an `ended` event as its latest, so the hash has the true status.
    const wasResumed = entry.status === "queued" || (entry.status === "running" && !view.question);
    return { ...entry, view: wasResumed ? { ...view, status: entry.status } : view };
  }

  /**
   * Returns the view that a suspended run's messages should show, and their ids. Undefined if it has posted nothing.
   */
  async expectedMessages(
    id: string,
  ): Promise<{ view: View; postedMessages: PostedMessages } | "in progress" | undefined> {
    const { redis, cipher } = this.backend;
    const [[phase, postedMessages], run] = await Promise.all([
      redis.hmget(keys.run(id), "phase", "ledger"),
      this.read(id),
    ]);
    if (!run || !postedMessages) return undefined;
    // "resting" is the stored name of the suspended phase.
    return phase === "resting"
      ? { view: run.view, postedMessages: cipher.decrypt<PostedMessages>(keys.run(id), postedMessages) }
      : "in progress";
  }

  /** Returns how many runs are pending or due, and how long the oldest of them has waited. */
  async backlog(): Promise<{ waiting: number; oldestMs: number }> {
    const { redis } = this.backend;
    const [waiting, [, since]] = await Promise.all([
      redis.zcard(keys.waiting),
      redis.zrange(keys.waiting, 0, "0", "WITHSCORES"),
    ]);
    return { waiting, oldestMs: since ? Math.max(0, Date.now() - Number(since)) : 0 };
  }

  /** Records that a run was given up on because it kept crashing workers. */
  async deadLetter(id: string): Promise<void> {
    await scripts.deadLetter(this.backend.redis, id);
  }

  /** Lists the dead-lettered runs whose status is still `failed`, newest first. */
  async listDeadLetters(limit: number): Promise<RunEntry[]> {
    const ids = await this.backend.redis.zrevrange(keys.deadLetters, 0, limit - 1);
    const entries = await Promise.all(ids.map((id) => this.entry(id)));
    return entries.flatMap((entry) => (entry?.status === "failed" ? entry : []));
  }

  /**
   * Finds every run of one requester. It scans the records, because the indexes lack child runs, and runs that were
   * resumed and so have outlived their entry.
   */
  async allOf(requester: string): Promise<RunEntry[]> {
    const { redis } = this.backend;
    const prefix = keys.run("");
    // SCAN may return a key more than once.
    const found = new Map<string, RunEntry>();
    const batches = redis.scanStream({ match: `${prefix}*`, type: "hash", count: 1000 }) as AsyncIterable<string[]>;
    for await (const batch of batches) {
      const owners = await Promise.all(batch.map((key) => redis.hget(key, "requester")));
      const own = batch.filter((_, at) => owners[at] === requester);
      const entries = await Promise.all(own.map((key) => this.entry(key.slice(prefix.length))));
      for (const entry of entries) if (entry) found.set(entry.order.id, entry);
    }
    return [...found.values()];
  }

  /**
   * Lists a requester's runs other than instant commands, newest first: all that are unfinished, and those among the
   * `newest` (at most 300) that have ended.
   */
  async listWork(requester: string, newest: number): Promise<RunEntry[]> {
    let ids: string[] | null = null;
    while (!ids) ids = await scripts.listWork(this.backend.redis, requester, newest);
    return this.#entries(ids);
  }

  /** Lists all runs, or one requester's, newest first. */
  async list({
    requester,
    offset = 0,
    limit,
  }: {
    requester?: string;
    offset?: number;
    limit: number;
  }): Promise<RunEntry[]> {
    return this.#entries(await this.backend.redis.zrevrange(keys.runs(requester), offset, offset + limit - 1));
  }

  async #entries(ids: string[]): Promise<RunEntry[]> {
    const entries = await Promise.all(ids.map((id) => this.entry(id)));
    return entries.filter((entry) => entry !== undefined);
  }
}
