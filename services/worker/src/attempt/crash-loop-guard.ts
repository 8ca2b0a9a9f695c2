/**
 * Crash-loop handling.
 *
 * When a worker crashes, all of its runs are retried, including the one that may have caused the crash. Counting
 * crashes alone would also fail the runs that merely shared a worker with it, so crashes are attributed as follows:
 *
 * - A run that has been through SUSPECT_AFTER_CRASHES crashes in a row is a suspect.
 * - A worker starts suspects one at a time, and observes each for OBSERVATION_MS before it starts the next.
 * - A crashed process cannot record anything, so a suspect is blamed in Redis before it starts. The blame is withdrawn
 *   if the worker survives the observation window.
 * - A run with MAX_BLAMED_CRASHES blamed crashes, or MAX_CRASHES in all, is dead-lettered: it fails with a message to
 *   the requester, and is listed for the operator.
 *
 * Both counts are reset when an attempt finishes.
 */

import { SECOND, abortable } from "@jumpseat/core";
import type { Attempt } from "@jumpseat/store";
import { Mutex } from "async-mutex";

/** After this many crashes in a row, a run is suspected of causing them. */
const SUSPECT_AFTER_CRASHES = 2;
const MAX_BLAMED_CRASHES = 2;
/** Catches a run that crashes its worker only after the observation window, and so is never blamed. */
const MAX_CRASHES = 7;
const OBSERVATION_MS = 3 * SECOND;

/** Decides when an attempt may start, and whether its run must be dead-lettered. Each worker has one. */
export class CrashLoopGuard {
  /** Held by the one suspect that is in its observation window. */
  readonly #observation = new Mutex();

  /** Calls `work` when the attempt may start. If `isDeadLetter` is true, `work` must fail the run, not run its task. */
  async admit<T>(attempt: Attempt, signal: AbortSignal, work: (isDeadLetter: boolean) => Promise<T>): Promise<T> {
    const { crashCount, blamedCrashCount, stopped } = attempt.claim;
    if (blamedCrashCount >= MAX_BLAMED_CRASHES || crashCount >= MAX_CRASHES) return work(true);
    if (stopped || crashCount < SUSPECT_AFTER_CRASHES) return work(false);

    const acquired = this.#observation.acquire();
    // Safe to call twice. If the wait below is aborted, this releases the mutex as soon as it has been acquired.
    const release = (): void => void acquired.then((releaseMutex) => releaseMutex());
    let timer: NodeJS.Timeout | undefined;
    try {
      await abortable(acquired, signal);
      await attempt.setBlamedCrashCount(blamedCrashCount + 1);
      const clearBlame = (): void => void attempt.setBlamedCrashCount(blamedCrashCount).then(release, release);
      timer = setTimeout(clearBlame, OBSERVATION_MS);
      return await work(false);
    } finally {
      clearTimeout(timer);
      release();
    }
  }
}
