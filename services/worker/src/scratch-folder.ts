import { mkdir, readdir } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { removeTree } from "@jumpseat/workspace";

interface ScratchFolder {
  /** The worker's id: its host name and process id. */
  id: string;
  path: string;
  remove: () => Promise<void>;
}

/** Creates this worker's scratch folder, and deletes those left by dead workers on this host. */
export async function createScratchFolder(dataDir: string): Promise<ScratchFolder> {
  const parent = join(dataDir, "workers");
  await mkdir(parent, { recursive: true, mode: 0o700 });
  const remove = (name: string): Promise<void> => removeTree(join(parent, name));

  for (const name of await readdir(parent)) {
    const [, host, pid] = /^(.*)-(\d+)$/.exec(name) ?? [];
    // A folder with our own process id is stale too: a restarted container reuses the same process id.
    if (host === hostname() && (Number(pid) === process.pid || !isRunning(Number(pid)))) await remove(name);
  }
  const id = `${hostname()}-${process.pid}`;
  await mkdir(join(parent, id), { mode: 0o700 });
  return { id, path: join(parent, id), remove: () => remove(id) };
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
