import type { Log, Schedule } from "@jumpseat/core";
import { Queue, Worker } from "bullmq";
import type { StoreBackend } from "../redis/backend.ts";
import { QUEUE_PREFIX } from "../redis/keys.ts";
import type { QueueConsumer } from "./run-queues.ts";
import { runWhenReady } from "./run-when-ready.ts";
import type { Cipher } from "../crypto/cipher.ts";

const QUEUE_NAME = "schedules";
const TICK_JOB_OPTIONS = {
  attempts: 10,
  backoff: { type: "exponential", delay: 1000 },
  removeOnComplete: true,
  removeOnFail: true,
};

interface TickData {
  /** The encrypted schedule. */
  sealed: string;
}

/** Stores cron schedules as BullMQ job schedulers. Each tick goes to one process, however many are consuming. */
export class ScheduleStore {
  readonly #queue: Queue<TickData>;
  readonly #options;

  constructor(
    private readonly backend: StoreBackend,
    private readonly log: Log,
  ) {
    this.#options = { connection: backend.redis, prefix: QUEUE_PREFIX };
    this.#queue = new Queue<TickData>(QUEUE_NAME, { ...this.#options, streams: { events: { maxLen: 100 } } }).on(
      "error",
      this.#logQueueError,
    );
  }

  async list(): Promise<Schedule[]> {
    return (await this.listEncrypted()).map((encrypted) => this.#decrypt(encrypted));
  }

  /** Adds a schedule unless its id exists already. Overwriting it would drop a tick that is due. */
  async add(schedule: Schedule): Promise<void> {
    if (!(await this.#queue.getJobScheduler(schedule.id))) await this.#put(schedule, this.backend.cipher);
  }

  async listEncrypted(): Promise<string[]> {
    return (await this.#queue.getJobSchedulers()).flatMap(({ template }) => template?.data?.sealed ?? []);
  }

  putEncrypted(encrypted: string): Promise<void> {
    return this.#put(this.#decrypt(encrypted), this.backend.cipher);
  }

  /** Re-encrypts every schedule that is not yet encrypted with `newCipher`. */
  async reencrypt(newCipher: Cipher): Promise<void> {
    for (const encrypted of await this.listEncrypted())
      if (!newCipher.canDecrypt(QUEUE_NAME, encrypted)) await this.#put(this.#decrypt(encrypted), newCipher);
  }

  async remove(id: string): Promise<void> {
    await this.#queue.removeJobScheduler(id);
  }

  /** Calls `handle` for each tick. `key` identifies the tick and stays the same on a retry, for deduplication. */
  consume(handle: (schedule: Schedule, key: string) => Promise<void>): QueueConsumer {
    const worker = new Worker<TickData>(QUEUE_NAME, ({ data, id = "" }) => handle(this.#decrypt(data.sealed), id), {
      ...this.#options,
      concurrency: 8,
      autorun: false,
    });
    worker.on("error", this.#logQueueError);
    runWhenReady(worker, this.log);
    return { drain: () => worker.close() };
  }

  async #put(schedule: Schedule, cipher: Cipher): Promise<void> {
    const { id, cron, timezone } = schedule;
    const data = { sealed: cipher.encrypt(QUEUE_NAME, schedule) };
    await this.#queue.upsertJobScheduler(
      id,
      { pattern: cron, tz: timezone },
      { name: "tick", data, opts: TICK_JOB_OPTIONS },
    );
  }

  #decrypt(encrypted: string): Schedule {
    return this.backend.cipher.decrypt<Schedule>(QUEUE_NAME, encrypted);
  }

  readonly #logQueueError = (err: unknown): void => this.log.debug({ err }, "queue trouble");
}
