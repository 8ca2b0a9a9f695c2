import { JumpseatError } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys, PREFIX, PRESENCE_PREFIX } from "../redis/keys.ts";
import type { WorkerRegistry } from "../queue/worker-registry.ts";
import { requeue } from "../runs/scripts.ts";
import { checkSchemaVersion, readSchemaVersion, currentSchemaVersion, writeSchemaVersion } from "./schema-version.ts";
import type { ScheduleStore } from "../queue/schedule-store.ts";
import { Cipher } from "../crypto/cipher.ts";
import { durableKeys, readEntries, writeEntry } from "./entries.ts";
import { readBackup } from "./read-backup.ts";

/** Matches the key of a run's hash. The run's events and inbox are encrypted with that key as their owner too. */
const RUN_KEY = new RegExp(`^${PREFIX}run:([^:]+)`);

/**
 * Backs up, restores and re-encrypts all stored data. A backup is JSON Lines, so it does not depend on the Redis
 * version: a header, one line for each key and schedule, and a line count. Encrypted values stay encrypted.
 */
export class Archive {
  constructor(
    private readonly backend: StoreBackend,
    private readonly schedules: ScheduleStore,
    private readonly workers: WorkerRegistry,
  ) {}

  async *backup(): AsyncGenerator<string> {
    const { redis, cipher } = this.backend;
    const line = (value: object): string => `${JSON.stringify(value)}\n`;
    checkSchemaVersion(await readSchemaVersion(redis, cipher), cipher, "What is in Redis");
    yield line({ jumpseat: "backup", ...currentSchemaVersion(cipher) });
    let lines = 0;
    for await (const entry of readEntries(redis)) yield (lines++, line(entry));
    for (const schedule of await this.schedules.listEncrypted()) yield (lines++, line({ schedule }));
    yield line({ end: lines });
  }

  /**
   * Restores a backup into an empty Redis, and queues the unfinished runs again, oldest first. `open` is called twice,
   * because the whole file is validated before anything is written.
   */
  async restore(open: () => AsyncIterable<string>): Promise<void> {
    const { redis, cipher } = this.backend;
    const runIds: string[] = [];
    for await (const line of readBackup(open(), cipher)) {
      const id = "key" in line && line.type === "hash" ? RUN_KEY.exec(line.key)?.[1] : undefined;
      if (id) runIds.push(id);
    }
    await this.#assertNoWorkers();
    const { busy } = await readSchemaVersion(redis, cipher);
    if (busy !== "restore" && (await durableKeys(redis)).length > 0)
      throw new JumpseatError("conflict", "Redis holds Jumpseat's data already. Restore into an empty one.");

    await writeSchemaVersion(redis, { ...currentSchemaVersion(cipher), busy: "restore" });
    for await (const line of readBackup(open(), cipher)) {
      if (!("key" in line)) await this.schedules.putEncrypted(line.schedule);
      else if (!line.key.startsWith(keys.kv(PRESENCE_PREFIX))) await writeEntry(redis, line);
    }
    const createdAts = await Promise.all(runIds.map((id) => redis.zscore(keys.runs(), id)));
    const oldestFirst = runIds
      .map((id, index) => ({ id, createdAt: Number(createdAts[index]) }))
      .sort((a, b) => a.createdAt - b.createdAt);
    for (const { id } of oldestFirst) await requeue(redis, id);
    await writeSchemaVersion(redis, currentSchemaVersion(cipher));
  }

  /** Re-encrypts everything with a new secret key. If interrupted, it can be run again with the same two keys. */
  async rekey(newKey: string): Promise<void> {
    const { redis, cipher } = this.backend;
    const newCipher = new Cipher(newKey);
    const version = await readSchemaVersion(redis, cipher);
    if (!version.busy && newCipher.canDecrypt(keys.schemaVersion, version.proof)) return;
    checkSchemaVersion(
      { ...version, busy: version.busy === "rekey" ? undefined : version.busy },
      cipher,
      "What is in Redis",
    );
    await this.#assertNoWorkers();
    if (version.next && !newCipher.canDecrypt(keys.schemaVersion, version.next))
      throw new JumpseatError("settings", "A change to another new key was cut off. Finish it with that key.");

    await writeSchemaVersion(redis, { ...version, busy: "rekey", next: currentSchemaVersion(newCipher).proof });
    const reencrypt = (owner: string, text: string): string =>
      cipher.canDecrypt(owner, text) ? newCipher.encrypt(owner, cipher.decrypt(owner, text)) : text;
    for await (const entry of readEntries(redis)) {
      const owner = RUN_KEY.exec(entry.key)?.[0] ?? entry.key;
      await writeEntry(redis, { ...entry, rows: entry.rows.map((row) => row.map((text) => reencrypt(owner, text))) });
    }
    await this.schedules.reencrypt(newCipher);
    await writeSchemaVersion(redis, currentSchemaVersion(newCipher));
  }

  async #assertNoWorkers(): Promise<void> {
    if ((await this.workers.list()).length > 0)
      throw new JumpseatError("conflict", "Jumpseat is running on this Redis. Stop every gateway and worker first.");
  }
}
