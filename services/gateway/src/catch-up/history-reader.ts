import { abortable, messageOf, MINUTE, SECOND, sleep, SurfaceError } from "@jumpseat/core";
import type { ChatHistory, HistorySearch, Log } from "@jumpseat/core";

const MAX_CALLS = 300;
const TRIES = 3;
const MAX_RETRY_AFTER_MS = 2 * MINUTE;

/** Resolves when another call of the method may be made. */
export type Pacer = (method: string) => Promise<void>;

/** Creates a pacer for calls that are made one after another. */
export function createPacer({ calls, perMs }: ChatHistory["pace"], signal: AbortSignal): Pacer {
  const latest = new Map<string, number[]>();
  return async (method) => {
    const times = latest.get(method) ?? [];
    const oldest = times.length >= calls ? times.shift() : undefined;
    if (oldest !== undefined) await sleep(Math.max(0, oldest + perMs - performance.now()), signal);
    latest.set(method, [...times, performance.now()]);
  };
}

/** Makes the calls of one search within its limits, and logs what it could not read. */
export class HistoryReader implements Pick<HistorySearch, "read" | "skip"> {
  /** How many channels, threads and lists were left out, in whole or in part. */
  unread = 0;
  /** Whether one of them failed for a reason that may pass. */
  isWorthRetrying = false;
  #calls = 0;

  constructor(
    private readonly pace: Pacer,
    private readonly log: Log,
    private readonly signal: AbortSignal,
  ) {}

  readonly skip = (what: string, reason: string): void => {
    this.unread++;
    this.log.warn({ what, reason }, "could not look for missed messages");
  };

  readonly read = async <T>(method: string, what: string, call: () => Promise<T>): Promise<T | undefined> => {
    for (let tries = 1; this.#calls++ < MAX_CALLS; tries++) {
      await this.pace(method);
      try {
        return await abortable(call(), this.signal);
      } catch (error) {
        this.signal.throwIfAborted();
        const { failure, cause } = error instanceof SurfaceError ? error : { failure: undefined, cause: error };
        const mayPass = failure?.kind === "limited" || failure?.kind === "unsure";
        const waitMs = failure?.kind === "limited" ? failure.waitMs : tries * SECOND;
        if (!mayPass || tries === TRIES || waitMs > MAX_RETRY_AFTER_MS) {
          this.isWorthRetrying ||= mayPass;
          this.skip(what, messageOf(cause ?? error));
          return undefined;
        }
        await sleep(waitMs, this.signal);
      }
    }
    this.skip(what, `a search makes at most ${MAX_CALLS} calls`);
    return undefined;
  };
}
