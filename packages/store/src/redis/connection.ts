import { isIP, type Socket } from "node:net";
import type { Log } from "@jumpseat/core";
import { Redis, type RedisOptions } from "ioredis";

/** A `redis://` or `rediss://` URL, or the path of a socket. */
export type RedisAddress = string;

/**
 * What a command does while Redis is unreachable. A gateway must answer within seconds, so it fails fast. A worker is
 * running requests that were already accepted, so it waits for Redis to come back.
 */
export type OfflinePolicy = "fail-fast" | "wait";

const OPTIONS: Record<OfflinePolicy, RedisOptions> = {
  "fail-fast": { enableOfflineQueue: false, commandTimeout: 2000, maxRetriesPerRequest: 0 },
  wait: { maxRetriesPerRequest: null },
};

/** Opens a connection that reconnects indefinitely, and logs each outage once. */
export function connect(address: RedisAddress, offlinePolicy: OfflinePolicy, log: Log): Redis {
  const options = {
    ...OPTIONS[offlinePolicy],
    ...tlsOptions(address),
    retryStrategy: () => 200,
    disconnectTimeout: 100,
  };
  const redis = new Redis(address, options);
  let offline = false;
  redis.on("error", (error) => {
    if (!offline) log.warn({ reason: error.message }, "Redis is away");
    offline = true;
  });
  redis.on("connect", () => batchWrites(redis.stream));
  redis.on("ready", () => {
    if (offline) log.info({}, "Redis is back");
    offline = false;
  });
  return redis;
}

export function whenReady(redis: Redis): Promise<void> {
  return new Promise((resolve) => (redis.status === "ready" ? resolve() : redis.once("ready", resolve)));
}

/**
 * Sets the TLS server name (SNI). Hosted services choose a certificate by it, and ioredis does not send it by default.
 */
function tlsOptions(address: RedisAddress): RedisOptions {
  const host = address.startsWith("rediss:") ? new URL(address).hostname.replace(/^\[|\]$/g, "") : undefined;
  return host && !isIP(host) ? { tls: { servername: host } } : {};
}

/**
 * Sends all the commands of one event loop turn in a single socket write, so that they share one fsync in Redis. The
 * auto-pipelining in ioredis is not used, because it also delays each batch until the previous one has been answered.
 */
function batchWrites(socket: Socket): void {
  const write = socket.write.bind(socket);
  socket.write = (data: string | Uint8Array): boolean => {
    if (socket.writableCorked === 0) {
      socket.cork();
      setImmediate(() => socket.uncork());
    }
    return write(data);
  };
}
