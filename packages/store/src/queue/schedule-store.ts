import type { Log, Schedule } from "@jumpseat/core";
import { Queue, Worker } from "bullmq";
import type { StoreBackend } from "../redis/backend.ts";
import { QUEUE_PREFIX } from "../redis/keys.ts";
import type { QueueConsumer } from "./run-queues.ts";
import type { Cipher } from "../crypto/cipher.ts";

const NAME = "schedules";
const TICK = {
  attempts: 10,
  backoff: { type: "exponential", delay: 1000 },
  removeOnComplete: true,
  removeOnFail: true,
};

interface Tick {
  sealed: string;
}

/** Schedules, on BullMQ's job schedulers. However many processes listen, each tick goes to one. */
export class ScheduleStore {
  readonly #queue: Queue<Tick>;
  readonly #options;

  constructor(
    private readonly backend: StoreBackend,
    private readonly log: Log,
  ) {
    this.#options = { connection: backend.redis, prefix: QUEUE_PREFIX };
    this.#queue = new Queue<Tick>(NAME, { ...this.#options, streams: { events: { maxLen: 100 } } }).on(
      "error",
      this.#note,
    );
  }

  async list(): Promise<Schedule[]> {
    return (await this.sealed()).map((sealed) => this.#open({ sealed }));
  }

  /** One that exists is left alone: writing it again would drop a tick that is due. */
  async add(schedule: Schedule): Promise<void> {
    if (!(await this.#queue.getJobScheduler(schedule.id))) await this.#put(schedule, this.backend.cipher);
  }

  async sealed(): Promise<string[]> {
    return (await this.#queue.getJobSchedulers()).flatMap(({ template }) => template?.data?.sealed ?? []);
  }

  putSealed(sealed: string): Promise<void> {
    return this.#put(this.#open({ sealed }), this.backend.cipher);
  }

  async reseal(next: Cipher): Promise<void> {
    for (const sealed of await this.sealed())
      if (!next.opens(NAME, sealed)) await this.#put(this.#open({ sealed }), next);
  }

  async remove(id: string): Promise<void> {
    await this.#queue.removeJobScheduler(id);
  }

  /** `key` names the tick, and is the same if it has to be handled again. */
  consume(handle: (schedule: Schedule, key: string) => Promise<void>): QueueConsumer {
    const worker = new Worker<Tick>(NAME, ({ data, id = "" }) => handle(this.#open(data), id), {
      ...this.#options,
      concurrency: 8,
    });
    worker.on("error", this.#note);
    return { drain: () => worker.close() };
  }

  async #put(schedule: Schedule, cipher: Cipher): Promise<void> {
    const { id, cron, timezone } = schedule;
    const data = { sealed: cipher.seal(NAME, schedule) };
    await this.#queue.upsertJobScheduler(id, { pattern: cron, tz: timezone }, { name: "tick", data, opts: TICK });
  }

  #open({ sealed }: Tick): Schedule {
    return this.backend.cipher.open<Schedule>(NAME, sealed);
  }

  readonly #note = (err: unknown): void => this.log.debug({ err }, "queue trouble");
}
