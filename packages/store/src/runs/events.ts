import { AsyncEvent, hasEnded, type RunEvent } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";

export interface StoredEvent {
  /** Give it to `read` or `follow` to go on after this event. */
  id: string;
  event: RunEvent;
}

/** Reads the events of runs. Only an attempt writes them. */
export class RunEventLog {
  constructor(private readonly backend: StoreBackend) {}

  /** An event's id is its batch's id in the stream, a dot, and its place in the batch. */
  async read(id: string, after = "0-0.0"): Promise<StoredEvent[]> {
    const [from = "-", seen] = after.split(".");
    const batches = await this.backend.redis.xrange(keys.events(id), from, "+");
    return batches.flatMap(([batch, [, sealed = ""]]) =>
      this.backend.cipher
        .open<RunEvent[]>(keys.run(id), sealed)
        .map((event, index) => ({ id: `${batch}.${index}`, event }))
        .slice(batch === from ? Number(seen) + 1 : 0),
    );
  }

  /** The run's events as they come, until it ends. It outlasts a Redis that is away for a while. */
  async *follow(id: string, signal: AbortSignal, after?: string): AsyncGenerator<StoredEvent> {
    const bell = new AsyncEvent();
    const stopListening = this.backend.pubsub.listen(keys.run(id), bell.set);
    try {
      for (;;) {
        const fresh = await this.read(id, after).catch((error: unknown) => {
          if (this.backend.redis.status === "ready") throw error;
          return [];
        });
        yield* fresh;
        const last = fresh.at(-1);
        if (last?.event.type === "ended" && hasEnded(last.event.status) && (await this.#isOver(id))) return;
        if (!last && (await this.#isErased(id))) return;
        after = last?.id ?? after;
        await bell.wait(1000, signal);
      }
    } finally {
      stopListening();
    }
  }

  /** A run that has ended may have been woken again since. */
  async #isOver(id: string): Promise<boolean> {
    const status = await this.backend.redis.hget(keys.run(id), "status").catch(() => null);
    return status !== "queued" && status !== "running";
  }

  async #isErased(id: string): Promise<boolean> {
    return (await this.backend.redis.hexists(keys.run(id), "order").catch(() => 1)) === 0;
  }
}
