import type { Log } from "@jumpseat/core";
import { Redis, type RedisOptions } from "ioredis";

/** A `redis://` or `rediss://` URL, or the path of a socket. */
export type Address = string;

/**
 * What a command does while Redis is away. A gateway must answer within seconds, so it fails fast; a worker holds work
 * that was promised, so it waits.
 */
export type Patience = "fail-fast" | "wait";

const OPTIONS: Record<Patience, RedisOptions> = {
  "fail-fast": { enableOfflineQueue: false, commandTimeout: 2000, maxRetriesPerRequest: 0 },
  wait: { maxRetriesPerRequest: null },
};

export function connect(address: Address, patience: Patience, log: Log): Redis {
  const redis = new Redis(address, { ...OPTIONS[patience], retryStrategy: () => 200, disconnectTimeout: 100 });
  let away = false;
  redis.on("error", (error) => {
    if (!away) log.warn({ reason: error.message }, "Redis is away");
    away = true;
  });
  redis.on("ready", () => {
    if (away) log.info({}, "Redis is back");
    away = false;
  });
  return redis;
}

export function whenReady(redis: Redis): Promise<void> {
  return new Promise((resolve) => (redis.status === "ready" ? resolve() : redis.once("ready", resolve)));
}
