import { constants, createWriteStream, type Stats } from "node:fs";
import { open, readlink } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { git } from "./git.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import { onDisk, throwUnreadable } from "../files/scan.ts";

/** Commands see this in `git log`. The commit is never pushed. */
const MESSAGE = "Snapshot of the worktree\n";

export interface FileEdits {
  written: [path: string, stats: Stats][];
  deleted: string[];
}

/**
 * Commits edits on top of `parent` and returns the commit's id. The contents are passed to one `git fast-import`, so
 * git never reads the worktree, and hooks, filters and attributes there have no effect.
 */
export async function commitEdits(
  dirs: WorktreeDirs,
  parent: string,
  edits: FileEdits,
  signal: AbortSignal,
): Promise<string> {
  if (edits.written.length + edits.deleted.length === 0) return parent;
  const input = join(dirs.top, "snapshot");
  await pipeline(fastImportStream(dirs.files, parent, edits), createWriteStream(input), { signal }).catch(
    (error: unknown) => {
      signal.throwIfAborted();
      throw error;
    },
  );
  const config = { "core.compression": "1", "core.ignoreCase": "false", "fastimport.unpackLimit": "0" };
  return (await git(["fast-import", "--quiet", "--force"], { gitDir: dirs.git, input, config, signal })).trim();
}

async function* fastImportStream(
  root: string,
  parent: string,
  { written, deleted }: FileEdits,
): AsyncGenerator<string | Buffer> {
  yield "commit refs/jumpseat/snapshot\nmark :1\ncommitter Jumpseat <> 0 +0000\n";
  yield `data ${MESSAGE.length}\n${MESSAGE}from ${parent}\n`;
  for (const path of deleted) yield `D ${quoted(path)}\n`;
  for (const [path, stats] of written) {
    if (stats.isSymbolicLink()) {
      const target = await readlink(onDisk(root, path), "buffer");
      yield* [`M 120000 inline ${quoted(path)}\ndata ${target.length}\n`, target];
    } else {
      yield `M ${stats.mode & constants.S_IXUSR ? "100755" : "100644"} inline ${quoted(path)}\ndata ${stats.size}\n`;
      if (stats.size > 0) yield* await contents(root, path, stats.size);
    }
    yield "\n";
  }
  yield "\nget-mark :1\n";
}

async function contents(root: string, path: string, size: number): Promise<AsyncIterable<Buffer>> {
  const flags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
  const file = await open(onDisk(root, path), flags).catch(throwUnreadable(path));
  return file.createReadStream({ end: size - 1 });
}

function quoted(path: string): string {
  return `"${path.replace(/[^\w./-]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`)}"`;
}
