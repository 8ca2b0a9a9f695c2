import { formatDuration, JumpseatError } from "@jumpseat/core";

/** Gives up on a model that has gone silent. It does not run while the model waits for a tool or a person. */
export class StallTimer {
  #timer?: NodeJS.Timeout;
  readonly #waitingFor = new Set<string>();

  constructor(
    private readonly ms: number,
    private readonly onStall: (reason: Error) => void,
  ) {
    this.progress();
  }

  progress(): void {
    if (this.#waitingFor.size > 0) return;
    this.#timer ??= setTimeout(() => {
      this.onStall(
        new JumpseatError("timeout", `The model made no progress for ${formatDuration(this.ms)}. Try again.`),
      );
    }, this.ms);
    this.#timer.refresh();
  }

  hold(call: string): void {
    this.#waitingFor.add(call);
    this.stop();
  }

  release(call: string): void {
    this.#waitingFor.delete(call);
    this.progress();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
