import { LANES, type Lane, type Log } from "@jumpseat/core";
import { Queue, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { keys, QUEUE_PREFIX } from "../redis/keys.ts";
import { overdueTickets } from "../runs/scripts.ts";

export interface RunJob {
  runId: string;
  ticket: string;
}

export interface QueueConsumer {
  /** Takes no more jobs, and resolves when those in hand have ended. */
  drain: () => Promise<void>;
}

/** A dead worker's job returns after about one lock and two checks. */
const LOCK_MS = 6000;
const STALL_CHECK_MS = 1500;

/** The BullMQ queues, one for each lane. */
export class RunQueues {
  readonly #queues: Map<string, Queue<RunJob>>;

  constructor(
    private readonly redis: Redis,
    private readonly log: Log,
  ) {
    const options = { connection: redis, prefix: QUEUE_PREFIX, streams: { events: { maxLen: 100 } } };
    this.#queues = new Map(LANES.map((lane) => [lane, new Queue<RunJob>(lane, options).on("error", this.#note)]));
  }

  /** Puts tickets from the outbox on their queues. It never fails: `sweep` sends what did not get through. */
  async send(tickets: string[]): Promise<void> {
    await Promise.all(tickets.map((ticket) => this.#add(ticket).catch(this.#note)));
  }

  /** Sends what others have left in the outbox, and rings the alarms that are due. */
  async sweep(): Promise<void> {
    await this.send(await overdueTickets(this.redis, 1000));
  }

  async depths(): Promise<{ lane: string; waiting: number; active: number }[]> {
    // BullMQ would wait for a Redis that is away.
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
    const worker = new Worker<RunJob>(lane, ({ data }) => handle(data), {
      connection: this.redis,
      prefix: QUEUE_PREFIX,
      concurrency,
      lockDuration: LOCK_MS,
      lockRenewTime: LOCK_MS / 3,
      stalledInterval: STALL_CHECK_MS,
      // The run's record counts the tries, so that the last one can tell the requester.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
    });
    worker.on("error", this.#note);
    worker.on("failed", (job, err) => this.log.error({ err, runId: job?.data.runId }, "a job failed"));
    return { drain: () => worker.close() };
  }

  async #add(entry: string): Promise<void> {
    const [runId = "", ticket = "", lane = "", priority] = entry.split("/");
    // A pinned run has no queue: the process that made it claims it.
    await this.#queues.get(lane)?.add(
      "run",
      { runId, ticket },
      {
        jobId: `run-${runId}-${ticket}`,
        // The requester's place in their own line: everyone's first request goes before anyone's second.
        priority: Number(priority),
        attempts: 20,
        backoff: { type: "exponential", delay: 500 },
        removeOnComplete: true,
        removeOnFail: true,
      },
    );
    await this.redis.zrem(keys.outbox, entry);
  }

  /** The connection already reports an outage once; BullMQ repeats it for every retry. */
  readonly #note = (err: unknown): void => this.log.debug({ err }, "queue trouble");
}
