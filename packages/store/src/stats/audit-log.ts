import { readFileSync } from "node:fs";
import { DAY, type AuditRecord } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys } from "../redis/keys.ts";
import { defineScript } from "../redis/script.ts";

const AUDIT_RETENTION_MS = 400 * DAY;
const MAX_ENTRIES = 200_000;

const append = defineScript<null>(readFileSync(new URL("./lua/append-audit-entry.lua", import.meta.url), "utf8"), 1);

/** The audit trail: an encrypted Redis stream, limited in both age and length. */
export class AuditLog {
  constructor(private readonly backend: StoreBackend) {}

  async add(entry: Omit<AuditRecord, "at">): Promise<void> {
    const { redis, cipher } = this.backend;
    const encrypted = cipher.encrypt(keys.audit, { at: new Date().toISOString(), ...entry });
    await append(redis, keys.audit, encrypted, MAX_ENTRIES, AUDIT_RETENTION_MS);
  }

  /** Returns the latest entries, newest first. */
  async list(limit: number): Promise<AuditRecord[]> {
    const entries = await this.backend.redis.xrevrange(keys.audit, "+", "-", "COUNT", limit);
    return entries.map(([, [, encrypted = ""]]) => this.backend.cipher.decrypt<AuditRecord>(keys.audit, encrypted));
  }
}
