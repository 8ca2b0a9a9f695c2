import { statfs } from "node:fs/promises";
import { throwawayGitDir } from "../git/throwaway.ts";
import { runCommand } from "../sandbox/run-command.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";

/** The pause between measurements, as a multiple of the time that one takes. */
const PAUSE_FACTOR = 10;
/** A worktree that is measured this quickly is also measured after every command. */
const QUICK_MS = 250;
const SLACK_MEGABYTES = 1;

/**
 * Returns a check of whether the folders that commands can write have grown past the cap. A worktree that was found
 * over the cap fails again only if it grows further, so that a command can still delete files.
 */
export function diskCheck(
  dirs: WorktreeDirs,
  capMegabytes = 0,
): (hasEnded: boolean, signal: AbortSignal) => Promise<boolean> {
  let [measuredAt, tookMs, reported] = [0, 0, 0];
  let freeAtStart: number | undefined;
  return async (hasEnded, signal) => {
    const start = performance.now();
    const isDue = start >= measuredAt + PAUSE_FACTOR * tookMs || (hasEnded && tookMs < QUICK_MS);
    if (capMegabytes === 0 || !isDue) return false;
    if (dirs.isTraced) {
      // `du` would look as if the command had listed every folder, so it waits until the disk has filled by the cap.
      const free = await freeMegabytes(dirs.top);
      if ((freeAtStart ??= free) - free < capMegabytes) return false;
    }
    const used = await megabytesIn([dirs.files, dirs.home, dirs.tmp, throwawayGitDir(dirs)], signal);
    measuredAt = performance.now();
    tookMs = measuredAt - start;
    const isOver = used > Math.max(capMegabytes, reported + SLACK_MEGABYTES);
    reported = isOver ? used : Math.min(reported, used);
    return isOver;
  };
}

async function freeMegabytes(path: string): Promise<number> {
  const { bavail, bsize } = await statfs(path);
  return (bavail * bsize) / 1024 / 1024;
}

/** `du` follows no symlink. Its exit code is ignored, because it complains of files that vanish while it counts. */
async function megabytesIn(folders: string[], signal: AbortSignal): Promise<number> {
  const launch = { argv: ["du", "-skc", "--", ...folders], env: { PATH: process.env.PATH, LC_ALL: "C" } };
  const { stdout } = await runCommand(launch, signal);
  return Number(/(\d+)\s+total\n$/.exec(stdout)?.[1] ?? 0) / 1024;
}
