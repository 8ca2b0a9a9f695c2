import { createHash } from "node:crypto";
import type { Requester } from "@jumpseat/core";
import { z } from "zod";

const EPOCH_MS = 1_420_070_400_000;

export const withIdSchema = z.object({ id: z.string() });

/** Returns the creation time encoded in a Discord id (a snowflake), in milliseconds since the Unix epoch. */
export function snowflakeTime(id: string): number {
  return Number(BigInt(id) >> 22n) + EPOCH_MS;
}

/** Returns the requester's Discord user id, or undefined for an operator, who has none. */
export function userOf({ id }: Requester): string | undefined {
  return /^discord:(\d+)$/.exec(id)?.[1];
}

/** Derives a message nonce, Discord's idempotency key, which is limited to 25 characters. */
export function nonceOf(key: string): string {
  return createHash("sha256").update(key).digest("base64url").slice(0, 25);
}
