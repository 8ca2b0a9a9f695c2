import { DAY, type AuditRecord } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";
import { script } from "../redis/script.ts";

const KEPT_MS = 400 * DAY;
const MAX_ENTRIES = 200_000;

const append = script<null>(
  "sealed",
  `redis.call('XADD', '${keys.audit}', 'MAXLEN', '~', ${MAX_ENTRIES}, '*', 'entry', sealed)
  redis.call('XTRIM', '${keys.audit}', 'MINID', '~', string.format('%d', now - ${KEPT_MS}))
  redis.call('PEXPIRE', '${keys.audit}', '${KEPT_MS}')`,
);

export class AuditLog {
  constructor(private readonly backend: StoreBackend) {}

  async add(entry: Omit<AuditRecord, "at">): Promise<void> {
    const { redis, cipher } = this.backend;
    const sealed = cipher.seal(keys.audit, { at: new Date().toISOString(), ...entry });
    await append(redis, sealed);
  }

  /** The newest first. */
  async list(limit: number): Promise<AuditRecord[]> {
    const entries = await this.backend.redis.xrevrange(keys.audit, "+", "-", "COUNT", limit);
    return entries.map(([, [, sealed = ""]]) => this.backend.cipher.open<AuditRecord>(keys.audit, sealed));
  }
}
