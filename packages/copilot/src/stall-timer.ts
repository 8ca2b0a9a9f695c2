import { formatDuration, JumpseatError } from "@jumpseat/core";

/**
 * Calls `onStall` if the model produces nothing for `ms`. It is paused while any tool call is in progress, because the
 * model is then waiting for the tool or for a person.
 */
export class StallTimer {
  #timer?: NodeJS.Timeout;
  readonly #pendingCalls = new Set<string>();

  constructor(
    private readonly ms: number,
    private readonly onStall: (reason: Error) => void,
  ) {
    this.progress();
  }

  /** Restarts the countdown, unless it is paused. */
  progress(): void {
    if (this.#pendingCalls.size > 0) return;
    this.#timer ??= setTimeout(() => {
      this.onStall(
        new JumpseatError("timeout", `The model made no progress for ${formatDuration(this.ms)}. Try again.`),
      );
    }, this.ms);
    this.#timer.refresh();
  }

  pause(toolCallId: string): void {
    this.#pendingCalls.add(toolCallId);
    this.stop();
  }

  resume(toolCallId: string): void {
    this.#pendingCalls.delete(toolCallId);
    this.progress();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
