import { LANES, type Lane, type Log } from "@jumpseat/core";
import { Queue, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { keys, QUEUE_PREFIX } from "../redis/keys.ts";
import { sweepRuns } from "../runs/scripts.ts";
import { runWhenReady } from "./run-when-ready.ts";

/** Tells a worker to claim a run. The job is stale if the run has since been given a newer dispatch id. */
export interface RunJob {
  runId: string;
  dispatchId: string;
}

/** A job's data as BullMQ stores it. `ticket` is the stored name of the dispatch id. */
interface RunJobData {
  runId: string;
  ticket: string;
}

export interface QueueConsumer {
  /** Stops taking jobs, and resolves when those in progress have ended. */
  drain: () => Promise<void>;
}

/** BullMQ redelivers a crashed worker's job after about one lock duration plus two stall checks. */
const LOCK_MS = 6000;
const STALL_CHECK_MS = 1500;
/** An entry that has been in the outbox this long was probably left by a process that failed to send it. */
const OUTBOX_OVERDUE_MS = 1000;

/** The BullMQ queues that carry run jobs, one for each lane. See runs/run-store.ts for how runs reach them. */
export class RunQueues {
  readonly #queues: Map<string, Queue<RunJobData>>;

  constructor(
    private readonly redis: Redis,
    private readonly log: Log,
  ) {
    const options = { connection: redis, prefix: QUEUE_PREFIX, streams: { events: { maxLen: 100 } } };
    this.#queues = new Map(
      LANES.map((lane) => [lane, new Queue<RunJobData>(lane, options).on("error", this.#logQueueError)]),
    );
  }

  /** Adds a job for each outbox entry. Never rejects: an entry that fails stays in the outbox for `sweep` to retry. */
  async send(entries: string[]): Promise<void> {
    await Promise.all(entries.map((entry) => this.#add(entry).catch(this.#logQueueError)));
  }

  /** Sends the outbox entries that are overdue, and resumes the runs whose alarms are due. */
  async sweep(): Promise<void> {
    await this.send(await sweepRuns(this.redis, OUTBOX_OVERDUE_MS));
  }

  async depths(): Promise<{ lane: string; waiting: number; active: number }[]> {
    // Fail here if Redis is unreachable, because BullMQ would wait for it indefinitely.
    await this.redis.ping();
    return Promise.all(
      [...this.#queues].map(async ([lane, queue]) => {
        const {
          prioritized = 0,
          waiting = 0,
          active = 0,
        } = await queue.getJobCounts("prioritized", "waiting", "active");
        return { lane, waiting: prioritized + waiting, active };
      }),
    );
  }

  consume(lane: Lane, concurrency: number, handle: (job: RunJob) => Promise<void>): QueueConsumer {
    const worker = new Worker<RunJobData>(lane, ({ data }) => handle({ runId: data.runId, dispatchId: data.ticket }), {
      connection: this.redis,
      prefix: QUEUE_PREFIX,
      concurrency,
      autorun: false,
      lockDuration: LOCK_MS,
      lockRenewTime: LOCK_MS / 3,
      stalledInterval: STALL_CHECK_MS,
      // BullMQ must never drop a stalled job. The worker's CrashLoopGuard limits crashes instead, so that the last
      // attempt can tell the requester what happened.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
    });
    worker.on("error", this.#logQueueError);
    worker.on("failed", (job, err) => this.log.error({ err, runId: job?.data.runId }, "a job failed"));
    runWhenReady(worker, this.log);
    return { drain: () => worker.close() };
  }

  async #add(entry: string): Promise<void> {
    const [runId = "", dispatchId = "", lane = "", priority] = entry.split("/");
    // A pinned run has no queue, because the process that created it claims it directly.
    await this.#queues.get(lane)?.add(
      "run",
      { runId, ticket: dispatchId },
      {
        jobId: `run-${runId}-${dispatchId}`,
        // The run's position in its group, so every requester's first run starts before anyone's second.
        priority: Number(priority),
        attempts: 20,
        backoff: { type: "exponential", delay: 500 },
        removeOnComplete: true,
        removeOnFail: true,
      },
    );
    await this.redis.zrem(keys.outbox, entry);
  }

  /** Logs at debug level, because the connection reports an outage once and BullMQ repeats it for every retry. */
  readonly #logQueueError = (err: unknown): void => this.log.debug({ err }, "queue trouble");
}
