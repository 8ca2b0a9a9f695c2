import { isIP, type Socket } from "node:net";
import type { Log } from "@jumpseat/core";
import { Redis, type RedisOptions } from "ioredis";

/** A `redis://` or `rediss://` URL, or the path of a socket. */
export type RedisAddress = string;

/**
 * What a command does while Redis is away. A gateway must answer within seconds, so it fails fast; a worker holds work
 * that was promised, so it waits.
 */
export type OfflinePolicy = "fail-fast" | "wait";

const OPTIONS: Record<OfflinePolicy, RedisOptions> = {
  "fail-fast": { enableOfflineQueue: false, commandTimeout: 2000, maxRetriesPerRequest: 0 },
  wait: { maxRetriesPerRequest: null },
};

export function connect(address: RedisAddress, offlinePolicy: OfflinePolicy, log: Log): Redis {
  const options = { ...OPTIONS[offlinePolicy], ...tlsOf(address), retryStrategy: () => 200, disconnectTimeout: 100 };
  const redis = new Redis(address, options);
  let away = false;
  redis.on("error", (error) => {
    if (!away) log.warn({ reason: error.message }, "Redis is away");
    away = true;
  });
  redis.on("connect", () => batchWrites(redis.stream));
  redis.on("ready", () => {
    if (away) log.info({}, "Redis is back");
    away = false;
  });
  return redis;
}

export function whenReady(redis: Redis): Promise<void> {
  return new Promise((resolve) => (redis.status === "ready" ? resolve() : redis.once("ready", resolve)));
}

/** Hosted services pick their certificate by the server's name, which ioredis does not send by itself. */
function tlsOf(address: RedisAddress): RedisOptions {
  const host = address.startsWith("rediss:") ? new URL(address).hostname.replace(/^\[|\]$/g, "") : undefined;
  return host && !isIP(host) ? { tls: { servername: host } } : {};
}

/**
 * The commands of one turn of the event loop go out in one write, and so share one of Redis's syncs to disk. The
 * client's own pipelining would also hold each batch back until the one before it has been answered.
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
