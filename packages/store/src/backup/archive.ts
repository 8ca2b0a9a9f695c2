import { JumpseatError } from "@jumpseat/core";
import type { StoreBackend } from "../redis/backend.ts";
import { keys, PREFIX } from "../redis/keys.ts";
import type { WorkerRegistry } from "../queue/worker-registry.ts";
import { requeue } from "../runs/scripts.ts";
import { checkSchemaVersion, readSchemaVersion, currentSchemaVersion, writeSchemaVersion } from "./schema-version.ts";
import type { ScheduleStore } from "../queue/schedule-store.ts";
import { Cipher } from "../crypto/cipher.ts";
import { durableKeys, readEntries, writeEntry } from "./entries.ts";
import { readBackup } from "./read-backup.ts";

/** A run's record, events and inbox are all sealed for the record's key. */
const RUN = new RegExp(`^${PREFIX}run:([^:]+)`);

/** The stored data as a whole. A backup is JSON lines, still encrypted, and so does not depend on Redis's version. */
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
    for (const schedule of await this.schedules.sealed()) yield (lines++, line({ schedule }));
    yield line({ end: lines });
  }

  /** `open` is called twice, since nothing is written before the whole file is known to be good. */
  async restore(open: () => AsyncIterable<string>): Promise<void> {
    const { redis, cipher } = this.backend;
    const runIds: string[] = [];
    for await (const line of readBackup(open(), cipher)) {
      const id = "key" in line && line.type === "hash" ? RUN.exec(line.key)?.[1] : undefined;
      if (id) runIds.push(id);
    }
    await this.#refuseWhileServing();
    const { busy } = await readSchemaVersion(redis, cipher);
    if (busy !== "restore" && (await durableKeys(redis)).length > 0)
      throw new JumpseatError("conflict", "Redis holds Jumpseat's data already. Restore into an empty one.");

    await writeSchemaVersion(redis, { ...currentSchemaVersion(cipher), busy: "restore" });
    for await (const line of readBackup(open(), cipher))
      await ("key" in line ? writeEntry(redis, line) : this.schedules.putSealed(line.schedule));
    const ages = await Promise.all(runIds.map((id) => redis.zscore(keys.runs(), id)));
    const oldestFirst = runIds.map((id, at) => ({ id, age: Number(ages[at]) })).sort((a, b) => a.age - b.age);
    for (const { id } of oldestFirst) await requeue(redis, id);
    await writeSchemaVersion(redis, currentSchemaVersion(cipher));
  }

  /** Seals everything under another key. If it is cut off, it can be run again with the same two keys. */
  async rekey(newKey: string): Promise<void> {
    const { redis, cipher } = this.backend;
    const next = new Cipher(newKey);
    const stamp = await readSchemaVersion(redis, cipher);
    if (!stamp.busy && next.opens(keys.stamp, stamp.proof)) return;
    checkSchemaVersion({ ...stamp, busy: stamp.busy === "rekey" ? undefined : stamp.busy }, cipher, "What is in Redis");
    await this.#refuseWhileServing();
    if (stamp.next && !next.opens(keys.stamp, stamp.next))
      throw new JumpseatError("settings", "A change to another new key was cut off. Finish it with that key.");

    await writeSchemaVersion(redis, { ...stamp, busy: "rekey", next: currentSchemaVersion(next).proof });
    const reseal = (owner: string, text: string): string =>
      cipher.opens(owner, text) ? next.seal(owner, cipher.open(owner, text)) : text;
    for await (const entry of readEntries(redis)) {
      const owner = RUN.exec(entry.key)?.[0] ?? entry.key;
      await writeEntry(redis, { ...entry, rows: entry.rows.map((row) => row.map((text) => reseal(owner, text))) });
    }
    await this.schedules.reseal(next);
    await writeSchemaVersion(redis, currentSchemaVersion(next));
  }

  async #refuseWhileServing(): Promise<void> {
    if ((await this.workers.list()).length > 0)
      throw new JumpseatError("conflict", "Jumpseat is running on this Redis. Stop every gateway and worker first.");
  }
}
