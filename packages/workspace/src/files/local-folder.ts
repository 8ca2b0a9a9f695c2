import { lstat, readdir, realpath } from "node:fs/promises";
import { join, relative, resolve } from "node:path";
import { clip, inlineCode, JumpseatError, type Files } from "@jumpseat/core";
import { countLines, matchingLines } from "./grep.ts";
import { resolveWithoutLinks, splitSafePath, readStart } from "./paths.ts";
import { PathFilter } from "./path-filter.ts";

const MAX_ENTRIES = 20_000;
/** Larger files are not searched: git loads each file whole, and a home folder can contain videos. */
const MAX_SEARCHED_BYTES = 5 * 1024 * 1024;

/** Read-only access to a folder on the user's disk. Hides ignored files, likely secrets and the `reserved` folders. */
export function folderFiles(folder: string, reserved: string[], signal: AbortSignal): Files {
  /** Throws if any segment of the path is hidden. Returns the filter for the deepest folder on the path. */
  async function descend(names: string[], kind: "file" | "folder"): Promise<{ root: string; filter: PathFilter }> {
    const root = await realpath(folder);
    const real = await Promise.all(reserved.map((path) => realpath(path).catch(() => resolve(path))));
    await resolveWithoutLinks(root, names, kind);
    let filter = await PathFilter.forFolder(
      root,
      real.map((path) => path.toLowerCase()),
    );
    for (const [depth, name] of names.entries()) {
      const isFolder = kind === "folder" || depth < names.length - 1;
      if (filter.hides(name, isFolder)) {
        const path = inlineCode(clip(names.join("/"), 200));
        throw new JumpseatError("forbidden", `${path} is left out, since git ignores it or it may hold secrets.`);
      }
      if (isFolder) filter = await filter.enter(join(filter.folder, name));
    }
    return { root, filter };
  }

  async function list(directory = ""): Promise<string[]> {
    const { root, filter } = await descend(splitSafePath(directory), "folder");
    return walk(root, filter, signal);
  }

  return {
    list,
    async read(path, limit) {
      const names = splitSafePath(path);
      return readStart((await descend(names, "file")).root, names, limit);
    },
    async matchingLines(pattern, path) {
      const names = splitSafePath(path);
      return matchingLines((await descend(names, "file")).root, names, pattern, signal);
    },
    async count(pattern) {
      const paths = await list();
      const found = await Promise.all(paths.map((path) => lstat(join(folder, path)).catch(() => undefined)));
      const searched = paths.filter((_, at) => found[at]?.isFile() && found[at].size <= MAX_SEARCHED_BYTES);
      return countLines(folder, searched, pattern, signal);
    },
  };
}

/**
 * Lists files breadth-first, up to `MAX_ENTRIES`. A folder that was not fully read is itself listed, with a trailing
 * slash.
 */
async function walk(root: string, start: PathFilter, signal: AbortSignal): Promise<string[]> {
  const paths: string[] = [];
  const queue = [{ folder: start.folder, enter: () => Promise.resolve(start) }];
  let remaining = MAX_ENTRIES;
  for (const { folder, enter } of queue) {
    signal.throwIfAborted();
    if (remaining > 0) {
      const filter = await enter();
      const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
      for (const entry of entries
        .slice(0, remaining)
        .filter((entry) => !filter.hides(entry.name, entry.isDirectory()))) {
        const path = join(folder, entry.name);
        if (entry.isDirectory()) queue.push({ folder: path, enter: () => filter.enter(path) });
        else if (entry.isFile() || entry.isSymbolicLink()) paths.push(relative(root, path));
      }
      if ((remaining -= entries.length) >= 0) continue;
    }
    paths.push(`${relative(root, folder) || "."}/`);
  }
  return paths.sort();
}
