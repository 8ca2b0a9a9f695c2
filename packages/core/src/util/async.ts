import { setTimeout as delay } from "node:timers/promises";

/** Waits for `ms`. If the signal is aborted, throws the signal's reason rather than a generic AbortError. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  await delay(ms, undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** Rejects as soon as the signal is aborted. `work` is not cancelled, and a later failure of it is ignored. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason instanceof Error ? signal.reason : new Error(String(signal.reason)));
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Rejects if `work` has not settled after `ms`. `work` is not cancelled. The timer is always cleared. */
export async function withTimeout<T>(ms: number, work: Promise<T>): Promise<T> {
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(new Error(`No answer within ${ms} ms`)), ms);
  return abortable(work, deadline.signal).finally(() => clearTimeout(timer));
}

/** Prevents an unhandled rejection from a promise that is awaited later, or never. Awaiting it still throws. */
export function suppressUnhandled<T>(work: Promise<T>): Promise<T> {
  work.catch(() => undefined);
  return work;
}

/**
 * Aborts `controller` when one of the signals is aborted, until the returned function is called. `AbortSignal.any`
 * cannot be released, and on Node 20 it leaks on a long-lived signal.
 */
export function linkAbort(controller: AbortController, ...signals: AbortSignal[]): () => void {
  const abort = (): void => controller.abort(signals.find(({ aborted }) => aborted)?.reason);
  if (signals.some(({ aborted }) => aborted)) abort();
  for (const signal of signals) signal.addEventListener("abort", abort);
  return () => signals.forEach((signal) => signal.removeEventListener("abort", abort));
}

/** An auto-resetting event for one waiter. A `set` while nobody is waiting is remembered for the next `wait`. */
export class AsyncEvent {
  #isSet = false;
  #wake?: () => void;

  readonly set = (): void => {
    this.#isSet = true;
    this.#wake?.();
  };

  /** Resolves when the event is set or `ms` have passed, and resets the event. Throws if the signal is aborted. */
  async wait(ms: number, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    if (!this.#isSet) {
      const timer = setTimeout(this.set, ms);
      signal?.addEventListener("abort", this.set);
      await new Promise<void>((wake) => (this.#wake = wake));
      clearTimeout(timer);
      signal?.removeEventListener("abort", this.set);
    }
    this.#isSet = false;
    signal?.throwIfAborted();
  }
}

/** Runs `work` immediately, and again `ms` after each time it finishes, until the returned function is called. */
export function repeat(ms: number, work: () => Promise<void>, onError: (error: unknown) => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  const tick = (): void => {
    void work()
      .catch(onError)
      .finally(() => (timer = stopped ? undefined : setTimeout(tick, ms)));
  };
  tick();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
