import { JumpseatError, MINUTE, sleep, SurfaceError } from "@jumpseat/core";

/** How long a platform may be down before an answer is given up. Being rate limited does not count. */
const OUTAGE_MS = 15 * MINUTE;

/** Repeats calls to a surface until one gets through. `work` learns whether an earlier try may have got through too. */
export async function withRetry<T>(
  signal: AbortSignal,
  work: (unsure: boolean) => Promise<T>,
  onLimited?: (waitMs: number) => Promise<void>,
): Promise<T> {
  let downMs = 0;
  for (let failures = 0; ;) {
    try {
      return await work(failures > 0);
    } catch (cause) {
      if (!(cause instanceof SurfaceError)) throw cause;
      const { failure } = cause;
      if (failure.kind === "refused") throw new JumpseatError("undeliverable", failure.hint, { cause });
      if (failure.kind === "limited") {
        await onLimited?.(failure.waitMs);
        // Spread out, or all who were told the same time would come back together and be refused together.
        await sleep(failure.waitMs * (1 + Math.random() / 2), signal);
      } else if (downMs < OUTAGE_MS) {
        const waitMs = Math.min(250 * 2 ** failures++, 15_000);
        downMs += waitMs;
        await sleep(waitMs, signal);
      } else {
        throw new JumpseatError("undeliverable", "The chat service was down, so the answer could not be posted.", {
          cause,
        });
      }
    }
  }
}
