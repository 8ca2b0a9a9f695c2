import { JumpseatError, MINUTE, sleep, SurfaceError } from "@jumpseat/core";

/** How long to keep retrying during a platform outage. Time spent waiting for a rate limit does not count. */
const MAX_OUTAGE_MS = 15 * MINUTE;

/**
 * Retries a call to a surface after rate limits and outages. `work` is told if an earlier try may have succeeded.
 *
 * This does not use p-retry, which checks the signal before and after every call and so discards the result of a write
 * that succeeded. Here an abort only interrupts the waits. The platform's own delays for rate limits, and leaving them
 * out of the outage limit, would also need custom code.
 */
export async function withRetry<T>(
  signal: AbortSignal,
  work: (mayHaveSucceeded: boolean) => Promise<T>,
  onLimited?: (waitMs: number) => Promise<void>,
): Promise<T> {
  let outageMs = 0;
  for (let failures = 0; ;) {
    try {
      return await work(failures > 0);
    } catch (cause) {
      if (!(cause instanceof SurfaceError)) throw cause;
      const { failure } = cause;
      if (failure.kind === "refused") throw new JumpseatError("undeliverable", failure.hint, { cause });
      if (failure.kind === "limited") {
        await onLimited?.(failure.waitMs);
        // Add jitter, so that callers who were given the same delay do not all retry together and get limited again.
        await sleep(failure.waitMs * (1 + Math.random() / 2), signal);
      } else if (outageMs < MAX_OUTAGE_MS) {
        const waitMs = Math.min(250 * 2 ** failures++, 15_000);
        outageMs += waitMs;
        await sleep(waitMs, signal);
      } else {
        throw new JumpseatError("undeliverable", "The chat service was down, so the answer could not be posted.", {
          cause,
        });
      }
    }
  }
}
