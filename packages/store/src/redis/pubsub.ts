import { EventEmitter } from "node:events";
import type { Redis } from "ioredis";

/** Publish and subscribe over one connection. A notice can be lost, so listeners also look for themselves. */
export class PubSub {
  readonly #listeners = new EventEmitter().setMaxListeners(0);

  constructor(private readonly subscriber: Redis) {
    subscriber.on("message", (channel: string) => this.#listeners.emit(channel));
  }

  /** Calls `listener` once the subscription stands, and then for each notice, until the returned function is called. */
  listen(channel: string, listener: () => void): () => void {
    this.#listeners.on(channel, listener);
    this.subscriber.subscribe(channel).then(listener, () => undefined);
    return () => {
      this.#listeners.off(channel, listener);
      if (this.#listeners.listenerCount(channel) === 0) this.subscriber.unsubscribe(channel).catch(() => undefined);
    };
  }
}
