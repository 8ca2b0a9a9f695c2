import { SECOND, abortable } from "@jumpseat/core";
import type { Attempt } from "@jumpseat/store";

/** A run that has been present at this many crashes in a row is a suspect. */
const SUSPECT_AFTER = 2;
const MAX_STRIKES = 2;
/** For a run that kills its worker only after its probation. */
const MAX_CRASHES = 7;
const PROBATION_MS = 3 * SECOND;

/**
 * Tells a run that kills its worker from the runs that die with it. Suspects start one at a time, and a crash counts as
 * a strike only against the one that has just started.
 */
export class CrashLoopGuard {
  #last: Promise<unknown> = Promise.resolve();

  /** Calls `work` when the attempt may start, and tells it whether the run must be set aside instead. */
  async admit<T>(attempt: Attempt, signal: AbortSignal, work: (isDeadLetter: boolean) => Promise<T>): Promise<T> {
    const { tries, strikes, stopped } = attempt.claim;
    const crashes = tries - 1;
    if (strikes >= MAX_STRIKES || crashes >= MAX_CRASHES) return work(true);
    if (stopped || crashes < SUSPECT_AFTER) return work(false);

    const before = this.#last;
    let release = (): void => undefined;
    this.#last = Promise.all([before, new Promise<void>((resolve) => (release = resolve))]);
    let timer: NodeJS.Timeout | undefined;
    try {
      await abortable(before, signal);
      await attempt.setStrikes(strikes + 1);
      const acquit = (): void => void attempt.setStrikes(strikes).then(release, release);
      timer = setTimeout(acquit, PROBATION_MS);
      return await work(false);
    } finally {
      clearTimeout(timer);
      release();
    }
  }
}
