import { rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { removeTree } from "../../files/disk.ts";
import { onDisk, scanTree } from "../../files/scan.ts";
import { git } from "../../git/git.ts";
import type { WorktreeDirs } from "../../files/worktree-dirs.ts";
import { digestInputs, type CommitListing, type Footprint } from "./inputs.ts";
import type { EnvironmentStore } from "./store.ts";

/** Where the results of one `setup` command are kept. */
export interface CacheSlot {
  store: EnvironmentStore;
  key: string;
  setup: string;
}

export async function listCommit(dirs: WorktreeDirs, commit: string, signal: AbortSignal): Promise<CommitListing> {
  const output = await git(["ls-tree", "-r", "-z", commit], { gitDir: dirs.git, encoding: "latin1", signal });
  const files = new Map<string, string>();
  for (const [, object = "", path = ""] of output.matchAll(/([^\t]+)\t([^\0]+)\0/gy))
    files.set(object.includes(" commit ") ? `${path}/` : path, object);
  return { commit, files };
}

/** Puts what `setup` would write into a fresh checkout. Returns false, having changed nothing, if that is not cached. */
export async function restoreSetup(
  { store, key, setup }: CacheSlot,
  dirs: WorktreeDirs,
  listing: CommitListing,
  signal: AbortSignal,
): Promise<boolean> {
  const copy = join(dirs.top, "restored");
  const entry = await store.restore(
    key,
    ({ footprint, digest }) => digestInputs(listing, footprint, setup) === digest,
    copy,
    signal,
  );
  if (!entry) return false;
  // The digest covers the folders of these paths, so none of them is a symlink in the checkout. In the copy, `setup` may
  // have made one, so only the paths that a scan finds there are moved.
  const written = new Set(entry.footprint.written);
  const { skipped } = await scanTree(join(copy, "files"), { skips: (path) => written.has(path), signal });
  for (const path of written) if (listing.files.has(path)) await rm(onDisk(dirs.files, path));
  for (const path of skipped) {
    const target = onDisk(dirs.files, path.replace(/\/$/, ""));
    // `setup` may have replaced a whole folder of the commit.
    await rm(target, { recursive: true, force: true });
    await rename(onDisk(join(copy, "files"), path.replace(/\/$/, "")), target);
  }
  await removeTree(dirs.home);
  await rename(join(copy, "home"), dirs.home);
  return true;
}

export function saveSetup(
  { store, key, setup }: CacheSlot,
  dirs: WorktreeDirs,
  listing: CommitListing,
  footprint: Footprint,
  signal: AbortSignal,
): Promise<void> {
  return store.save(key, dirs, { footprint, digest: digestInputs(listing, footprint, setup) }, signal);
}
