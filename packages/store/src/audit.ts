import { DAY, type AuditRecord } from "@jumpseat/core";
import type { Backend } from "./backend.ts";
import { keys } from "./keys.ts";
import { script } from "./script.ts";

const KEPT_MS = 400 * DAY;
const MAX_ENTRIES = 200_000;

const append = script<null>(
  "sealed",
  `redis.call('XADD', '${keys.audit}', 'MAXLEN', '~', ${MAX_ENTRIES}, '*', 'entry', sealed)
  redis.call('XTRIM', '${keys.audit}', 'MINID', '~', string.format('%d', now - ${KEPT_MS}))
  redis.call('PEXPIRE', '${keys.audit}', '${KEPT_MS}')`,
);

export class AuditLog {
  constructor(private readonly backend: Backend) {}

  async add(entry: Omit<AuditRecord, "at">): Promise<void> {
    const { redis, vault } = this.backend;
    const sealed = vault.seal(keys.audit, { at: new Date().toISOString(), ...entry });
    await append(redis, sealed);
  }

  /** The newest first. */
  async list(limit: number): Promise<AuditRecord[]> {
    const entries = await this.backend.redis.xrevrange(keys.audit, "+", "-", "COUNT", limit);
    return entries.map(([, [, sealed = ""]]) => this.backend.vault.open<AuditRecord>(keys.audit, sealed));
  }
}
