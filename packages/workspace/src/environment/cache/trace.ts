/**
 * Finds which of a commit's files `setup` uses, by their access times. Each is set to zero beforehand, so that even a
 * `relatime` mount updates it on the first read.
 */

import { constants, type Stats } from "node:fs";
import { copyFile, lstat, lutimes, readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { SECOND } from "@jumpseat/core";
import { foldersOf, onDisk } from "../../files/scan.ts";
import { commitStateFiles } from "../../git/throwaway.ts";
import type { WorktreeDirs } from "../../files/worktree-dirs.ts";
import type { CommitListing, Footprint } from "./inputs.ts";

type Path = string | Buffer;

async function resetAccessTime(path: Path): Promise<Stats> {
  await lutimes(path, 0, (await lstat(path)).mtimeMs / SECOND);
  return lstat(path);
}

/** Anything that cannot be examined counts as used. */
const wasUsed = async (path: Path): Promise<boolean> => (await lstat(path).catch(() => undefined))?.atimeMs !== 0;

export class SetupTrace {
  readonly #before = new Map<string, Stats>();
  readonly #folders: string[];

  constructor(
    private readonly dirs: WorktreeDirs,
    private readonly listing: CommitListing,
  ) {
    this.#folders = [...foldersOf(listing.files.keys())];
  }

  /** Call it before taking a baseline, because it changes each file's ctime. */
  async watchFiles(): Promise<void> {
    const paths = [...this.listing.files.keys()].filter((path) => !path.endsWith("/"));
    await Promise.all(paths.map(async (path) => this.#before.set(path, await resetAccessTime(this.#onDisk(path)))));
  }

  /** Call it after taking a baseline, because that lists each folder. */
  async watchFolders(): Promise<void> {
    const paths = [...this.#folders.map((folder) => this.#onDisk(folder)), ...commitStateFiles(this.dirs)];
    await Promise.all(paths.map(resetAccessTime));
  }

  /** Call it as soon as `setup` has ended. `written` lacks the paths that were added. */
  async finish(): Promise<Footprint> {
    const isWritten = async (path: string): Promise<boolean> => {
      const [before, now] = [this.#before.get(path), await lstat(this.#onDisk(path)).catch(() => undefined)];
      return now?.ctimeMs !== before?.ctimeMs || now?.ino !== before?.ino;
    };
    const isUsed = (path: string): Promise<boolean> => wasUsed(this.#onDisk(path));
    const files = [...this.#before.keys()];
    const askedGit = (await select(commitStateFiles(this.dirs), wasUsed)).length > 0;
    return {
      read: await select(files, isUsed),
      listed: await select(this.#folders, isUsed),
      written: await select(files, isWritten),
      needsCommit: askedGit || !(await recordsReads(this.dirs.top)),
    };
  }

  #onDisk(path: string): Buffer {
    return onDisk(this.dirs.files, path);
  }
}

async function select(paths: string[], test: (path: string) => Promise<boolean>): Promise<string[]> {
  const results = await Promise.all(paths.map(test));
  return paths.filter((_, at) => results[at]);
}

/** False on a `noatime` or `nodiratime` mount, and where a copy shares its source's blocks without reading them. */
async function recordsReads(folder: string): Promise<boolean> {
  const probe = join(folder, "probe");
  await writeFile(probe, "probe");
  await Promise.all([probe, folder].map(resetAccessTime));
  await Promise.all([copyFile(probe, `${probe}-copy`, constants.COPYFILE_FICLONE), readdir(folder)]);
  return (await wasUsed(probe)) && wasUsed(folder);
}
