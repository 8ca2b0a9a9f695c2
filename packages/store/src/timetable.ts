import type { Log, Schedule } from "@jumpseat/core";
import { Queue, Worker } from "bullmq";
import type { Backend } from "./backend.ts";
import { QUEUE_PREFIX } from "./keys.ts";
import type { Consumer } from "./queues.ts";

const NAME = "schedules";

interface Tick {
  sealed: string;
}

/** Schedules, on BullMQ's job schedulers. However many processes listen, each tick goes to one. */
export class Timetable {
  readonly #queue: Queue<Tick>;
  readonly #options;

  constructor(
    private readonly backend: Backend,
    private readonly log: Log,
  ) {
    this.#options = { connection: backend.redis, prefix: QUEUE_PREFIX };
    this.#queue = new Queue<Tick>(NAME, { ...this.#options, streams: { events: { maxLen: 100 } } }).on(
      "error",
      this.#note,
    );
  }

  async list(): Promise<Schedule[]> {
    const schedulers = await this.#queue.getJobSchedulers();
    return schedulers.flatMap(({ template }) => (template?.data ? [this.#open(template.data)] : []));
  }

  /** One that exists is left alone: writing it again would drop a tick that is due. */
  async add(schedule: Schedule): Promise<void> {
    const { id, cron, timezone } = schedule;
    if (await this.#queue.getJobScheduler(id)) return;
    const data = { sealed: this.backend.vault.seal(NAME, schedule) };
    const opts = {
      attempts: 10,
      backoff: { type: "exponential", delay: 1000 },
      removeOnComplete: true,
      removeOnFail: true,
    };
    await this.#queue.upsertJobScheduler(id, { pattern: cron, tz: timezone }, { name: "tick", data, opts });
  }

  async remove(id: string): Promise<void> {
    await this.#queue.removeJobScheduler(id);
  }

  /** `key` names the tick, and is the same if it has to be handled again. */
  consume(handle: (schedule: Schedule, key: string) => Promise<void>): Consumer {
    const worker = new Worker<Tick>(NAME, ({ data, id = "" }) => handle(this.#open(data), id), {
      ...this.#options,
      concurrency: 8,
    });
    worker.on("error", this.#note);
    return { drain: () => worker.close() };
  }

  #open({ sealed }: Tick): Schedule {
    return this.backend.vault.open<Schedule>(NAME, sealed);
  }

  readonly #note = (err: unknown): void => this.log.debug({ err }, "queue trouble");
}
