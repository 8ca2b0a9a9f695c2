import { lstat, mkdir, readdir, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { linkAbort, SECOND, sleep, type Log } from "@jumpseat/core";
import { lock } from "proper-lockfile";
import { git, GitFailure } from "./git.ts";
import { fetchBranch, type FetchSource, type GitRemote } from "./remote.ts";

/** How long a killed worker's lock blocks other workers before it is treated as stale. */
const STALE_MS = 10 * SECOND;
const POLL_MS = 50;

export interface FetchedBranch {
  gitDir: string;
  commit: string;
  /** Also aborted if the mirror's lock is lost. */
  signal: AbortSignal;
}

/**
 * A cache of bare repositories that avoids repeated downloads. Any mirror can be deleted while it is unlocked. The
 * locks are file locks, not in-process mutexes, because several workers on a host can share the folder.
 */
export class Mirrors {
  constructor(
    private readonly folder: string,
    private readonly capBytes: number,
    private readonly log: Log,
  ) {}

  /** Fetches a branch into the repository's mirror, and runs `work` while still holding the mirror's lock. */
  async use<T>(
    remote: GitRemote,
    branch: FetchSource,
    outer: AbortSignal,
    work: (fetched: FetchedBranch) => Promise<T>,
  ): Promise<T> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const gitDir = join(this.folder, `${encodeURIComponent(remote.name)}.git`);
    const held = new AbortController();
    const { signal } = held;
    let release;
    while (!(release = await tryLock(gitDir, (error) => held.abort(error)))) await sleep(POLL_MS, outer);
    const unlinkAbort = linkAbort(held, outer);
    try {
      const commit = await update(gitDir, remote, branch, signal).catch(async (error: unknown) => {
        if (!(error instanceof GitFailure)) throw error;
        this.log.warn({ err: error, repo: remote.name }, "replacing a damaged mirror");
        await remove(gitDir);
        return update(gitDir, remote, branch, signal);
      });
      await utimes(gitDir, new Date(), new Date());
      return await work({ gitDir, commit, signal });
    } finally {
      unlinkAbort();
      await release();
      await this.#evict().catch((error: unknown) => this.log.warn({ err: error }, "could not evict mirrors"));
    }
  }

  /** Deletes the least recently used mirrors until the total fits the cap. Locked mirrors are skipped. */
  async #evict(): Promise<void> {
    const names = (await readdir(this.folder)).filter((name) => name.endsWith(".git"));
    const mirrors = await Promise.all(names.map((name) => measure(join(this.folder, name))));
    let excess = mirrors.reduce((sum, { bytes }) => sum + bytes, -this.capBytes);
    // A mirror that exceeds the cap on its own is evicted first. Otherwise it would push out all the others and then be
    // evicted anyway.
    const rank = ({ bytes, usedAt }: MirrorUsage): number => (bytes > this.capBytes ? 0 : usedAt);
    for (const { gitDir, bytes } of mirrors.sort((a, b) => rank(a) - rank(b))) {
      if (excess <= 0) return;
      const release = await tryLock(gitDir, (error) => this.log.warn({ err: error }, "lost a mirror's lock"));
      if (!release) continue;
      await remove(gitDir).finally(release);
      excess -= bytes;
      this.log.info({ gitDir, bytes }, "mirror evicted");
    }
  }
}

async function update(gitDir: string, remote: GitRemote, branch: FetchSource, signal: AbortSignal): Promise<string> {
  // We hold the lock, so no git is running here. Any lock or temporary file was left by one that was killed.
  const leftovers = (await entriesOf(gitDir)).filter((path) => /\.(?:lock|keep)$|\/tmp_[^/]+$/.test(path));
  await Promise.all(leftovers.map((path) => remove(join(gitDir, path))));
  await git(["init", "--quiet", "--bare"], { gitDir, signal });
  return fetchBranch(remote, branch, { gitDir, signal });
}

async function tryLock(
  path: string,
  onCompromised: (error: Error) => void,
): Promise<(() => Promise<void>) | undefined> {
  try {
    const release = await lock(path, { realpath: false, stale: STALE_MS, onCompromised });
    // Releasing a lost lock fails, and `onCompromised` has already reported the loss.
    return () => release().catch(() => undefined);
  } catch (error) {
    if (error instanceof Error && "code" in error && error.code === "ELOCKED") return undefined;
    throw error;
  }
}

interface MirrorUsage {
  gitDir: string;
  bytes: number;
  usedAt: number;
}

/** Measures a mirror without locking it. Files that another worker deletes meanwhile count as zero bytes. */
async function measure(gitDir: string): Promise<MirrorUsage> {
  const gone = () => undefined;
  const entries = await Promise.all((await entriesOf(gitDir)).map((path) => lstat(join(gitDir, path)).catch(gone)));
  const bytes = entries.reduce((sum, entry) => sum + (entry?.size ?? 0), 0);
  return { gitDir, bytes, usedAt: (await stat(gitDir).catch(gone))?.mtimeMs ?? 0 };
}

function entriesOf(folder: string): Promise<string[]> {
  return readdir(folder, { recursive: true }).catch(() => []);
}

function remove(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: 3 });
}
