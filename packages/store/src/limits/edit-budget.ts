import type { Redis } from "ioredis";
import { keys } from "../redis/keys.ts";
import { script } from "../redis/script.ts";

/** How far ahead of the steady rate a burst may run. */
const BURST_MS = 20_000;

/** The key holds the time up to which the allowance is spent. */
const spend = script<0 | 1>(
  "key, costMs, force",
  `local spent = math.max(tonumber(redis.call('GET', key) or 0), now)
  if force then spent = math.max(spent, now + ${BURST_MS} + costMs)
  elseif spent - now >= ${BURST_MS} then return 0
  else spent = spent + costMs end
  redis.call('SET', key, spent, 'PX', spent - now)
  return 1`,
);

/** Rations progress edits on one platform among all workers, so that they never use up what final texts need. */
export class EditBudget {
  constructor(
    private readonly redis: Redis,
    private readonly platform: string,
    private readonly perMinute: number,
  ) {}

  async take(): Promise<boolean> {
    return (await spend(this.redis, keys.edits(this.platform), Math.ceil(60_000 / this.perMinute))) === 1;
  }

  /** After a 429, nobody makes progress edits for that long. */
  async pause(ms: number): Promise<void> {
    await spend(this.redis, keys.edits(this.platform), Math.ceil(ms), "force");
  }
}
