import { DAY, RETENTION_MS, type Usage } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.ts";

export interface UsageToday {
  tokens: number;
  requests: number;
  /** The tokens used by all requesters together. */
  installTokens: number;
}

const dayKey = (time: number): string => keys.usage(new Date(time).toISOString().slice(0, 10));
const todayKey = (): string => dayKey(Date.now());

/** Counts model tokens and requests for each requester and UTC day. */
export class UsageStore {
  constructor(private readonly redis: Redis) {}

  async add(requester: string, { requests, inputTokens, outputTokens }: Usage): Promise<void> {
    const [key, tokens] = [todayKey(), inputTokens + outputTokens];
    await this.redis
      .multi()
      .hincrby(key, `tokens:${requester}`, tokens)
      .hincrby(key, `requests:${requester}`, requests)
      .hincrby(key, "tokens", tokens)
      .pexpire(key, RETENTION_MS)
      .exec();
  }

  /** Returns each requester's usage over the last `days` days, sorted by tokens, highest first. */
  async ranking(days: number): Promise<{ requester: string; tokens: number; requests: number }[]> {
    const dailyTotals = Array.from({ length: days }, (_, daysAgo) =>
      this.redis.hgetall(dayKey(Date.now() - daysAgo * DAY)),
    );
    const sums = new Map<string, number>();
    for (const [field, amount] of (await Promise.all(dailyTotals)).flatMap((day) => Object.entries(day)))
      sums.set(field, (sums.get(field) ?? 0) + Number(amount));
    return [...sums]
      .flatMap(([field, tokens]) => {
        const requester = /^tokens:(.+)/.exec(field)?.[1];
        return requester ? { requester, tokens, requests: sums.get(`requests:${requester}`) ?? 0 } : [];
      })
      .sort((a, b) => b.tokens - a.tokens);
  }

  /** Returns today's usage. */
  async read(requester: string): Promise<UsageToday> {
    const [tokens, requests, all] = await this.redis.hmget(
      todayKey(),
      `tokens:${requester}`,
      `requests:${requester}`,
      "tokens",
    );
    return { tokens: Number(tokens), requests: Number(requests), installTokens: Number(all) };
  }
}
