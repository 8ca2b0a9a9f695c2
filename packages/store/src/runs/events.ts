import { AsyncEvent, hasEnded, type RunEvent } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";

export interface StoredEvent {
  /** Pass it to `read` or `follow` as `after` to continue from this event. */
  id: string;
  event: RunEvent;
}

/** Reads a run's events from its Redis stream. Only an `Attempt` writes them. */
export class RunEventLog {
  constructor(private readonly backend: StoreBackend) {}

  /** Returns the events after the given one. An event's id is `<stream id of its batch>.<index in the batch>`. */
  async read(id: string, after = "0-0.0"): Promise<StoredEvent[]> {
    const [from = "-", seen] = after.split(".");
    const batches = await this.backend.redis.xrange(keys.events(id), from, "+");
    return batches.flatMap(([batch, [, encrypted = ""]]) =>
      this.backend.cipher
        .decrypt<RunEvent[]>(keys.run(id), encrypted)
        .map((event, index) => ({ id: `${batch}.${index}`, event }))
        .slice(batch === from ? Number(seen) + 1 : 0),
    );
  }

  /**
   * Yields the run's events as they are written, until the run ends or is erased. It keeps going through Redis outages.
   */
  async *follow(id: string, signal: AbortSignal, after?: string): AsyncGenerator<StoredEvent> {
    const notified = new AsyncEvent();
    const stopListening = this.backend.pubsub.listen(keys.run(id), notified.set);
    try {
      for (;;) {
        const newEvents = await this.read(id, after).catch((error: unknown) => {
          if (this.backend.redis.status === "ready") throw error;
          return [];
        });
        yield* newEvents;
        const last = newEvents.at(-1);
        if (last?.event.type === "ended" && hasEnded(last.event.status) && (await this.#isStillEnded(id))) return;
        if (!last && (await this.#isErased(id))) return;
        after = last?.id ?? after;
        await notified.wait(1000, signal);
      }
    } finally {
      stopListening();
    }
  }

  /** An `ended` event is not always the last, because an input or a retry may have resumed the run since. */
  async #isStillEnded(id: string): Promise<boolean> {
    const status = await this.backend.redis.hget(keys.run(id), "status").catch(() => null);
    return status !== "queued" && status !== "running";
  }

  async #isErased(id: string): Promise<boolean> {
    return (await this.backend.redis.hexists(keys.run(id), "order").catch(() => 1)) === 0;
  }
}
