import { Bell, fold, hasEnded, QUEUED, type Lane, type Order, type RunEvent, type View } from "@jumpseat/core";
import { Attempt, type Ledger, type Settled } from "./attempt.ts";
import type { Backend } from "./backend.ts";
import { keys } from "./keys.ts";
import type { Job } from "./queues.ts";
import * as scripts from "./run-scripts.ts";

export interface Admission {
  lane: Lane;
  /** The runs of one line start in order, `width` at a time. */
  line: string;
  width: number;
  /** How many runs the requester may start in a minute; 0 for any number. */
  perMinute: number;
}

export type Creation = { outcome: "accepted" | "duplicate" } | { outcome: "limited"; waitMs: number };

export interface StoredEvent {
  /** Give it to `events` or `follow` to go on after this event. */
  id: string;
  event: RunEvent;
}

/** The records of runs, and their events. */
export class Runs {
  constructor(private readonly backend: Backend) {}

  async create(order: Order, { lane, line, width, perMinute }: Admission): Promise<Creation> {
    const { redis, vault, queues } = this.backend;
    const sealed = vault.seal(keys.run(order.id), order);
    const result = await scripts.create(
      redis,
      order.id,
      sealed,
      order.request.requester.id,
      lane,
      line,
      width,
      perMinute,
    );
    if (result[0] === "limited") return { outcome: "limited", waitMs: result[1] };
    // The run is safe from here on, so the acknowledgement need not wait for the queue.
    if (result[0] === "accepted") void queues.send(result[1]);
    return { outcome: result[0] };
  }

  /** Begins an attempt, unless the job is stale. */
  async claim({ runId, ticket }: Job): Promise<Attempt | undefined> {
    const { redis, vault } = this.backend;
    const claimed = await scripts.claim(redis, runId, ticket);
    if (!claimed) return undefined;
    const [number, tries, order, ledger, settled] = claimed;
    const key = keys.run(runId);
    return new Attempt(this.backend, {
      number,
      tries,
      order: vault.open<Order>(key, order),
      ledger: ledger ? vault.open<Ledger>(key, ledger) : { messages: [], posted: 0 },
      settled: settled ? vault.open<Settled>(key, settled) : undefined,
    });
  }

  async read(id: string): Promise<{ order: Order; view: View } | undefined> {
    const { redis, vault } = this.backend;
    const [order, events] = await Promise.all([redis.hget(keys.run(id), "order"), this.events(id)]);
    if (!order) return undefined;
    return {
      order: vault.open<Order>(keys.run(id), order),
      view: events.map(({ event }) => event).reduce(fold, QUEUED),
    };
  }

  /** An event's id is its batch's id in the stream, a dot, and its place in the batch. */
  async events(id: string, after = "0-0.0"): Promise<StoredEvent[]> {
    const [from = "-", seen] = after.split(".");
    const batches = await this.backend.redis.xrange(keys.events(id), from, "+");
    return batches.flatMap(([batch, [, sealed = ""]]) =>
      this.backend.vault
        .open<RunEvent[]>(keys.run(id), sealed)
        .map((event, index) => ({ id: `${batch}.${index}`, event }))
        .slice(batch === from ? Number(seen) + 1 : 0),
    );
  }

  /** The run's events as they come, until it ends. It outlasts a Redis that is away for a while. */
  async *follow(id: string, signal: AbortSignal, after?: string): AsyncGenerator<StoredEvent> {
    const bell = new Bell();
    const stopListening = this.backend.notices.listen(keys.run(id), bell.ring);
    try {
      for (;;) {
        const fresh = await this.events(id, after).catch((error: unknown) => {
          if (this.backend.redis.status === "ready") throw error;
          return [];
        });
        yield* fresh;
        const last = fresh.at(-1);
        if (last?.event.type === "ended" && hasEnded(last.event.status)) return;
        after = last?.id ?? after;
        await bell.wait(1000, signal);
      }
    } finally {
      stopListening();
    }
  }
}
