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
/** Times are counted in buckets that are each this much longer than the last, so a percentile is right within 5%. */
const GROWTH = 1.1;

const thisHour = (): number => Math.floor(Date.now() / HOUR) * HOUR;

/** How runs have ended and how long they took, by the hour, for the console's charts. */
export class RunHistory {
  constructor(private readonly redis: Redis) {}

  async add(status: Status, ms: number): Promise<void> {
    const [key, bucket] = [keys.hour(thisHour()), Math.round(Math.log(Math.max(1, ms)) / Math.log(GROWTH))];
    await this.redis
      .multi()
      .hincrby(key, status, 1)
      .hincrby(key, String(bucket), 1)
      .pexpire(key, (HOURS + 1) * HOUR)
      .exec();
  }

  /** Oldest first. */
  lastDay(): Promise<HourlyStats[]> {
    const starts = Array.from({ length: HOURS }, (_, index) => thisHour() - (HOURS - 1 - index) * HOUR);
    return Promise.all(starts.map(async (at) => hourOf(at, await this.redis.hgetall(keys.hour(at)))));
  }
}

function hourOf(at: number, counts: Record<string, string>): HourlyStats {
  // An object lists its integer keys in rising order.
  const buckets = Object.entries(counts).filter(([name]) => /^\d+$/.test(name));
  const total = buckets.reduce((sum, [, runs]) => sum + Number(runs), 0);
  const percentile = (share: number): number => {
    let seen = 0;
    const [bucket] = buckets.find(([, runs]) => (seen += Number(runs)) >= share * total) ?? [];
    return bucket === undefined ? 0 : Math.round(GROWTH ** Number(bucket));
  };
  const outcomes = STATUSES.flatMap((status) => (counts[status] ? [[status, Number(counts[status])] as const] : []));
  return { at, outcomes: Object.fromEntries(outcomes), medianMs: percentile(0.5), p90Ms: percentile(0.9) };
}
