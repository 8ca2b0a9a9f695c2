import { RETENTION_MS, type Usage } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { keys } from "./keys.ts";

export interface Reading {
  tokens: number;
  requests: number;
  /** Of everyone together. */
  installTokens: number;
}

const today = (): string => keys.usage(new Date().toISOString().slice(0, 10));

/** The model's use by each requester on each day, by UTC. */
export class Meter {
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

  async read(requester: string): Promise<Reading> {
    const [tokens, requests, all] = await this.redis.hmget(
      today(),
      `tokens:${requester}`,
      `requests:${requester}`,
      "tokens",
    );
    return { tokens: Number(tokens), requests: Number(requests), installTokens: Number(all) };
  }
}
