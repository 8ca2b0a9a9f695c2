/**
 * Prepared environments on disk. Workers share the folder without locks: an entry is written under a temporary name,
 * appears and disappears by one rename, and never changes in between. Its name is never used again, so a reader that
 * still finds it after copying has all of it.
 */

import { randomUUID } from "node:crypto";
import { mkdir, readdir, readFile, rename, stat, utimes, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { DAY, HOUR, type Log } from "@jumpseat/core";
import { z } from "zod";
import { diskUsage, flushToDisk, linkTree, removeTree } from "../../files/disk.ts";
import { footprintSchema } from "./inputs.ts";

/** Dependencies that no lock file pins are resolved again after this long. */
const MAX_AGE_MS = 7 * DAY;
/** A temporary folder this old was left by a worker that crashed. */
const ABANDONED_MS = HOUR;
const TEMPORARY = "tmp-";
const RECORD = "entry.json";

const recordSchema = z.object({
  footprint: footprintSchema,
  digest: z.string(),
  bytes: z.number(),
  createdAt: z.number(),
});
type EntryRecord = z.infer<typeof recordSchema>;
type Entry = EntryRecord & { name: string; usedAt: number };

/** The folders that make up an environment. They must never be modified, because the store hard-links their files. */
type Folders = Record<"files" | "home", string>;
const FOLDERS = ["files", "home"] as const;

export class EnvironmentStore {
  /** The last of this worker's writes, which run one at a time in the background. It never rejects. */
  #writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly folder: string,
    private readonly capBytes: number,
    private readonly log: Log,
  ) {}

  /** Copies the first entry under `key` that fits into `target`, as `files` and `home`, and returns its record. */
  async restore(
    key: string,
    fits: (record: EntryRecord) => boolean,
    target: string,
    signal: AbortSignal,
  ): Promise<EntryRecord | undefined> {
    await this.#writing;
    const entries = await Promise.all((await this.#names(key)).map((name) => this.#read(name)));
    const entry = entries.find((each) => each && isFresh(each) && fits(each));
    if (!entry) return undefined;
    const path = join(this.folder, entry.name);
    try {
      await mkdir(target);
      for (const name of FOLDERS) await linkTree(join(path, name), join(target, name), signal);
      // This also fails if another worker evicted the entry during the copy.
      await utimes(path, new Date(), new Date());
      return entry;
    } catch (error) {
      signal.throwIfAborted();
      this.log.warn({ err: error }, "could not restore a prepared environment");
      await this.#remove(entry.name);
      return undefined;
    }
  }

  /** Adds an entry. A failure is only logged, because the run does not need the cache. */
  async save(
    key: string,
    source: Folders,
    record: Pick<EntryRecord, "footprint" | "digest">,
    signal: AbortSignal,
  ): Promise<void> {
    const draft = join(this.folder, TEMPORARY + randomUUID());
    const warn = (err: unknown): void => this.log.warn({ err }, "could not cache a prepared environment");
    const discard = (err: unknown): Promise<void> => (warn(err), removeTree(draft).catch(warn));
    try {
      await mkdir(draft, { recursive: true, mode: 0o700 });
      for (const name of FOLDERS) await linkTree(source[name], join(draft, name), signal);
      this.#writing = this.#writing.then(() => this.#publish(key, draft, record)).catch(discard);
    } catch (error) {
      await discard(error);
    }
  }

  close(): Promise<void> {
    return this.#writing;
  }

  async #publish(key: string, draft: string, record: Pick<EntryRecord, "footprint" | "digest">): Promise<void> {
    const bytes = await diskUsage(draft);
    if (bytes > this.capBytes) throw new Error(`Its ${bytes} bytes are over limits.environmentMegabytes.`);
    await writeFile(join(draft, RECORD), JSON.stringify({ ...record, bytes, createdAt: Date.now() }));
    // Otherwise a power failure could leave an entry whose files are empty.
    await flushToDisk(draft);
    await rename(draft, join(this.folder, `${key}-${randomUUID()}`));
    await this.#evict();
  }

  /** Removes abandoned, damaged and expired entries, and then the least recently used until the rest fit the cap. */
  async #evict(): Promise<void> {
    const entries: Entry[] = [];
    for (const name of await this.#names("")) {
      if (name.startsWith(TEMPORARY)) {
        const found = await stat(join(this.folder, name)).catch(() => undefined);
        if (found && Date.now() - found.mtimeMs > ABANDONED_MS) await this.#remove(name);
        continue;
      }
      const entry = await this.#read(name);
      if (entry && isFresh(entry)) entries.push(entry);
      else await this.#remove(name);
    }
    let total = 0;
    for (const { name, bytes } of entries.sort((a, b) => b.usedAt - a.usedAt)) {
      if ((total += bytes) > this.capBytes) await this.#remove(name);
    }
  }

  async #names(prefix: string): Promise<string[]> {
    const names = await readdir(this.folder).catch(() => []);
    return names.filter((name) => name.startsWith(prefix));
  }

  /** Undefined if the entry is damaged or has just been removed. */
  async #read(name: string): Promise<Entry | undefined> {
    const path = join(this.folder, name);
    try {
      const record = recordSchema.parse(JSON.parse(await readFile(join(path, RECORD), "utf8")));
      return { ...record, name, usedAt: (await stat(path)).mtimeMs };
    } catch {
      return undefined;
    }
  }

  async #remove(name: string): Promise<void> {
    const doomed = join(this.folder, TEMPORARY + randomUUID());
    // The rename fails if another worker has removed the entry first.
    await rename(join(this.folder, name), doomed)
      .then(() => removeTree(doomed))
      .catch((err: unknown) => this.log.debug({ err }, "could not remove a prepared environment"));
  }
}

const isFresh = ({ createdAt }: EntryRecord): boolean => Date.now() - createdAt < MAX_AGE_MS;
