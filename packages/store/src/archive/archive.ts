import { JumpseatError } from "@jumpseat/core";
import type { Backend } from "../backend.ts";
import { keys, PREFIX } from "../keys.ts";
import type { Roster } from "../roster.ts";
import { requeue } from "../runs/scripts.ts";
import { checkStamp, readStamp, stampOf, writeStamp } from "../stamp.ts";
import type { Timetable } from "../timetable.ts";
import { Vault } from "../vault.ts";
import { lastingKeys, readEntries, writeEntry } from "./entries.ts";
import { readBackup } from "./read-backup.ts";

/** A run's record, events and inbox are all sealed for the record's key. */
const RUN = new RegExp(`^${PREFIX}run:([^:]+)`);

/** The stored data as a whole. A backup is JSON lines, still encrypted, and so does not depend on Redis's version. */
export class Archive {
  constructor(
    private readonly backend: Backend,
    private readonly timetable: Timetable,
    private readonly roster: Roster,
  ) {}

  async *backup(): AsyncGenerator<string> {
    const { redis, vault } = this.backend;
    const line = (value: object): string => `${JSON.stringify(value)}\n`;
    checkStamp(await readStamp(redis, vault), vault, "What is in Redis");
    yield line({ jumpseat: "backup", ...stampOf(vault) });
    let lines = 0;
    for await (const entry of readEntries(redis)) yield (lines++, line(entry));
    for (const schedule of await this.timetable.sealed()) yield (lines++, line({ schedule }));
    yield line({ end: lines });
  }

  /** `open` is called twice, since nothing is written before the whole file is known to be good. */
  async restore(open: () => AsyncIterable<string>): Promise<void> {
    const { redis, vault } = this.backend;
    const runIds: string[] = [];
    for await (const line of readBackup(open(), vault)) {
      const id = "key" in line && line.type === "hash" ? RUN.exec(line.key)?.[1] : undefined;
      if (id) runIds.push(id);
    }
    await this.#refuseWhileServing();
    const { busy } = await readStamp(redis, vault);
    if (busy !== "restore" && (await lastingKeys(redis)).length > 0)
      throw new JumpseatError("conflict", "Redis holds Jumpseat's data already. Restore into an empty one.");

    await writeStamp(redis, { ...stampOf(vault), busy: "restore" });
    for await (const line of readBackup(open(), vault))
      await ("key" in line ? writeEntry(redis, line) : this.timetable.putSealed(line.schedule));
    const ages = await Promise.all(runIds.map((id) => redis.zscore(keys.runs(), id)));
    const oldestFirst = runIds.map((id, at) => ({ id, age: Number(ages[at]) })).sort((a, b) => a.age - b.age);
    for (const { id } of oldestFirst) await requeue(redis, id);
    await writeStamp(redis, stampOf(vault));
  }

  /** Seals everything under another key. If it is cut off, it can be run again with the same two keys. */
  async rekey(newKey: string): Promise<void> {
    const { redis, vault } = this.backend;
    const next = new Vault(newKey);
    const stamp = await readStamp(redis, vault);
    if (!stamp.busy && next.opens(keys.stamp, stamp.proof)) return;
    checkStamp({ ...stamp, busy: stamp.busy === "rekey" ? undefined : stamp.busy }, vault, "What is in Redis");
    await this.#refuseWhileServing();
    if (stamp.next && !next.opens(keys.stamp, stamp.next))
      throw new JumpseatError("settings", "A change to another new key was cut off. Finish it with that key.");

    await writeStamp(redis, { ...stamp, busy: "rekey", next: stampOf(next).proof });
    const reseal = (owner: string, text: string): string =>
      vault.opens(owner, text) ? next.seal(owner, vault.open(owner, text)) : text;
    for await (const entry of readEntries(redis)) {
      const owner = RUN.exec(entry.key)?.[0] ?? entry.key;
      await writeEntry(redis, { ...entry, rows: entry.rows.map((row) => row.map((text) => reseal(owner, text))) });
    }
    await this.timetable.reseal(next);
    await writeStamp(redis, stampOf(next));
  }

  async #refuseWhileServing(): Promise<void> {
    if ((await this.roster.list()).length > 0)
      throw new JumpseatError("conflict", "Jumpseat is running on this Redis. Stop every gateway and worker first.");
  }
}
