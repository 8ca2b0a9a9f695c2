import { DAY, RETENTION_MS, type Usage } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.ts";

export interface UsageToday {
  tokens: number;
  requests: number;
  /** Of everyone together. */
  installTokens: number;
}

const dayAt = (time: number): string => keys.usage(new Date(time).toISOString().slice(0, 10));
const today = (): string => dayAt(Date.now());

/** The model's use by each requester on each day, by UTC. */
export class UsageStore {
  constructor(private readonly redis: Redis) {}

  async add(requester: string, { requests, inputTokens, outputTokens }: Usage): Promise<void> {
    const [key, tokens] = [today(), inputTokens + outputTokens];
    await this.redis
      .multi()
      .hincrby(key, `tokens:${requester}`, tokens)
      .hincrby(key, `requests:${requester}`, requests)
      .hincrby(key, "tokens", tokens)
      .pexpire(key, RETENTION_MS)
      .exec();
  }

  /** Each requester's use over the last `days`, the greatest first. */
  async ranking(days: number): Promise<{ requester: string; tokens: number; requests: number }[]> {
    const reading = Array.from({ length: days }, (_, ago) => this.redis.hgetall(dayAt(Date.now() - ago * DAY)));
    const sums = new Map<string, number>();
    for (const [field, amount] of (await Promise.all(reading)).flatMap((day) => Object.entries(day)))
      sums.set(field, (sums.get(field) ?? 0) + Number(amount));
    return [...sums]
      .flatMap(([field, tokens]) => {
        const requester = /^tokens:(.+)/.exec(field)?.[1];
        return requester ? { requester, tokens, requests: sums.get(`requests:${requester}`) ?? 0 } : [];
      })
      .sort((a, b) => b.tokens - a.tokens);
  }

  async read(requester: string): Promise<UsageToday> {
    const [tokens, requests, all] = await this.redis.hmget(
      today(),
      `tokens:${requester}`,
      `requests:${requester}`,
      "tokens",
    );
    return { tokens: Number(tokens), requests: Number(requests), installTokens: Number(all) };
  }
}
