import { createHash } from "node:crypto";
import type { Requester } from "@jumpseat/core";
import { z } from "zod";

const EPOCH_MS = 1_420_070_400_000;

export const withIdSchema = z.object({ id: z.string() });

/** When Discord made the thing that has this id. */
export function snowflakeTime(id: string): number {
  return Number(BigInt(id) >> 22n) + EPOCH_MS;
}

/** The requester's id in Discord, unless they are the operator. */
export function userOf({ id }: Requester): string | undefined {
  return /^discord:(\d+)$/.exec(id)?.[1];
}

export function nonceOf(key: string): string {
  return createHash("sha256").update(key).digest("base64url").slice(0, 25);
}
