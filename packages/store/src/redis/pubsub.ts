import { EventEmitter } from "node:events";
import type { Redis } from "ioredis";

/** Shares one Redis subscriber connection among listeners. Notifications can be lost, so listeners must also poll. */
export class PubSub {
  readonly #listeners = new EventEmitter().setMaxListeners(0);

  constructor(private readonly subscriber: Redis) {
    subscriber.on("message", (channel: string) => this.#listeners.emit(channel));
  }

  /**
   * Calls `listener` once the subscription is established, and then for each notification. Returns a function that
   * unsubscribes.
   */
  listen(channel: string, listener: () => void): () => void {
    this.#listeners.on(channel, listener);
    this.subscriber.subscribe(channel).then(listener, () => undefined);
    return () => {
      this.#listeners.off(channel, listener);
      if (this.#listeners.listenerCount(channel) === 0) this.subscriber.unsubscribe(channel).catch(() => undefined);
    };
  }
}
