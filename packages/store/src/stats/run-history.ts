import { HOUR, STATUSES, type Status } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.ts";

/** The runs that ended in one hour. */
export interface HourlyStats {
  at: number;
  outcomes: Partial<Record<Status, number>>;
  medianMs: number;
  p90Ms: number;
}

const HOURS = 24;
/** Durations are counted in exponential buckets with this ratio, which makes a percentile accurate to within 5%. */
const BUCKET_GROWTH = 1.1;

const thisHour = (): number => Math.floor(Date.now() / HOUR) * HOUR;

/** Hourly counts of run outcomes and durations, for the console's charts. */
export class RunHistory {
  constructor(private readonly redis: Redis) {}

  async add(status: Status, ms: number): Promise<void> {
    const [key, bucket] = [keys.hour(thisHour()), Math.round(Math.log(Math.max(1, ms)) / Math.log(BUCKET_GROWTH))];
    await this.redis
      .multi()
      .hincrby(key, status, 1)
      .hincrby(key, String(bucket), 1)
      .pexpire(key, (HOURS + 1) * HOUR)
      .exec();
  }

  /** Returns the last 24 hours, oldest first. */
  lastDay(): Promise<HourlyStats[]> {
    const starts = Array.from({ length: HOURS }, (_, index) => thisHour() - (HOURS - 1 - index) * HOUR);
    return Promise.all(starts.map(async (at) => toHourlyStats(at, await this.redis.hgetall(keys.hour(at)))));
  }
}

function toHourlyStats(at: number, counts: Record<string, string>): HourlyStats {
  // JavaScript lists an object's integer keys in ascending order, so the buckets are already sorted.
  const buckets = Object.entries(counts).filter(([name]) => /^\d+$/.test(name));
  const total = buckets.reduce((sum, [, runs]) => sum + Number(runs), 0);
  const percentile = (share: number): number => {
    let seen = 0;
    const [bucket] = buckets.find(([, runs]) => (seen += Number(runs)) >= share * total) ?? [];
    return bucket === undefined ? 0 : Math.round(BUCKET_GROWTH ** Number(bucket));
  };
  const outcomes = STATUSES.flatMap((status) => (counts[status] ? [[status, Number(counts[status])] as const] : []));
  return { at, outcomes: Object.fromEntries(outcomes), medianMs: percentile(0.5), p90Ms: percentile(0.9) };
}
