import { readFileSync } from "node:fs";
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.ts";
import { defineScript } from "../redis/script.ts";

/** The burst allowance: this many milliseconds' worth of edits may be made at once. */
const BURST_MS = 20_000;

const spend = defineScript<0 | 1>(readFileSync(new URL("./lua/spend-edit-budget.lua", import.meta.url), "utf8"), 1);

/**
 * Rate-limits progress edits on one platform across all workers, so that they leave enough of the platform's own rate
 * limit for final answers.
 */
export class EditBudget {
  constructor(
    private readonly redis: Redis,
    private readonly platform: string,
    private readonly perMinute: number,
  ) {}

  /** Spends the budget for one edit. Returns false if there is none left, and the edit should be skipped. */
  async take(): Promise<boolean> {
    return (await spend(this.redis, keys.edits(this.platform), BURST_MS, Math.ceil(60_000 / this.perMinute))) === 1;
  }

  /** Suspends progress edits on all workers for `ms`. Call it when the platform has answered 429. */
  async pause(ms: number): Promise<void> {
    await spend(this.redis, keys.edits(this.platform), BURST_MS, Math.ceil(ms), "pause");
  }
}
