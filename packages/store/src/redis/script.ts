import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { messageOf } from "@jumpseat/core";
import type { Redis } from "ioredis";

/** Runs a Lua script. The arguments are its KEYS followed by its ARGV. */
export type LuaScript<Reply> = (redis: Redis, ...args: (string | number)[]) => Promise<Reply>;

const PRELUDE = readFileSync(new URL("./lua/prelude.lua", import.meta.url), "utf8");

/**
 * Turns Lua source into a function. The script can use `now`, which lua/prelude.lua defines. ioredis resends a command
 * whose reply was lost, so every script must be safe to run twice.
 *
 * Scripts live in a `lua/` folder beside the module that loads them. The build copies all of these folders into one,
 * so file names must be unique across this package.
 */
export function defineScript<Reply>(source: string, keyCount: number): LuaScript<Reply> {
  const lua = `${PRELUDE}\n${source}`;
  const sha = createHash("sha1").update(lua).digest("hex");
  return async (redis, ...args) =>
    (await redis.evalsha(sha, keyCount, ...args).catch((error: unknown) => {
      if (messageOf(error).startsWith("NOSCRIPT")) return redis.eval(lua, keyCount, ...args);
      throw error;
    })) as Reply;
}
