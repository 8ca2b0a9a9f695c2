import { setTimeout as delay } from "node:timers/promises";

/** Waits, and throws the signal's own reason if it is aborted. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  await delay(ms, undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** Stops waiting for `work` when the signal is aborted. The work itself goes on, and its failure is not unhandled. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason instanceof Error ? signal.reason : new Error(String(signal.reason)));
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Stops waiting for `work` after `ms`, and leaves no timer behind. */
export async function withTimeout<T>(ms: number, work: Promise<T>): Promise<T> {
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(new Error(`No answer within ${ms} ms`)), ms);
  return abortable(work, deadline.signal).finally(() => clearTimeout(timer));
}

/** Marks work that is started early and awaited later, or never, so that its failure is not unhandled meanwhile. */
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

/** Wakes one waiter. A ring while nobody waits is kept for the next wait, so none is missed. */
export class AsyncEvent {
  #rung = false;
  #wake?: () => void;

  readonly set = (): void => {
    this.#rung = true;
    this.#wake?.();
  };

  /** Returns when the bell has rung or `ms` have passed. */
  async wait(ms: number, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    if (!this.#rung) {
      const timer = setTimeout(this.set, ms);
      signal?.addEventListener("abort", this.set);
      await new Promise<void>((wake) => (this.#wake = wake));
      clearTimeout(timer);
      signal?.removeEventListener("abort", this.set);
    }
    this.#rung = false;
    signal?.throwIfAborted();
  }
}

/** Runs `work` now and then every `ms` after it ends, until the returned function is called. */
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
