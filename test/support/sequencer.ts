import { BaseSequencer, type TestSpecification } from "vitest/node";

/** These files are short, but spend a minute or more waiting for job locks to expire and workers to restart. */
const SLOW = /\/(?:chaos|crash-loop)\.test\.ts$/;

/**
 * Starts the slowest files first. Without cached timings, Vitest starts the largest files first, and these would run
 * alone at the end, with the processors idle.
 */
export class SlowFirstSequencer extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification) => (SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}
