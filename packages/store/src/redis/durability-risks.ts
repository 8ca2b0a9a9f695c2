import type { Redis } from "ioredis";

/**
 * Returns a warning for each Redis setting that could lose requests. Uses INFO, since hosted services forbid CONFIG.
 */
export async function durabilityRisks(redis: Redis): Promise<string[]> {
  const info = await redis.info();
  const field = (name: string): string | undefined => new RegExp(`^${name}:(.*?)\\r?$`, "m").exec(info)?.[1];
  const policy = field("maxmemory_policy") ?? "noeviction";
  const risks = [];
  if (policy !== "noeviction")
    risks.push(`Redis's maxmemory-policy is ${policy}, so a full Redis drops requests. Set it to noeviction.`);
  if (field("aof_enabled") === "0")
    risks.push("Redis's appendonly is off, so a crash loses the requests since its last snapshot. Set it to yes.");
  return risks;
}
