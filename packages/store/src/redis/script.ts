import { createHash } from "node:crypto";
import { messageOf } from "@jumpseat/core";
import type { Redis } from "ioredis";

export type Script<Result> = (redis: Redis, ...args: (string | number)[]) => Promise<Result>;

/**
 * A Lua script whose arguments arrive as the named locals, beside `now` in milliseconds by Redis's clock. The client
 * sends a command again when its reply was lost, so every script must be safe to run twice.
 */
export function script<Result>(parameters: string, body: string): Script<Result> {
  const lua = `
    local ${parameters} = unpack(ARGV)
    local clock = redis.call('TIME')
    local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
    ${body}`;
  const sha = createHash("sha1").update(lua).digest("hex");
  return async (redis, ...args) =>
    (await redis.evalsha(sha, 0, ...args).catch((error: unknown) => {
      if (messageOf(error).startsWith("NOSCRIPT")) return redis.eval(lua, 0, ...args);
      throw error;
    })) as Result;
}
