import type { Stats } from "node:fs";
import { lstat, readdir, readFile } from "node:fs/promises";
import { clip, inlineCode, JumpseatError } from "@jumpseat/core";
import type { IgnoreRules } from "./ignore-rules.ts";
import { isGitName } from "./paths.ts";

// File names need not be valid UTF-8, so scans use "raw" paths: strings with one Latin-1 character for each byte.
export const toRaw = (text: string): string => Buffer.from(text).toString("latin1");
export const fromRaw = (path: string): string => Buffer.from(path, "latin1").toString();
export const onDisk = (root: string, path: string): Buffer => Buffer.from(`${toRaw(root)}/${path}`, "latin1");
export const formatRawPath = (path: string): string => inlineCode(clip(fromRaw(path), 200));

const MAX_ENTRIES = 500_000;
const MAX_RULES_BYTES = 1024 * 1024;

export interface TreeScan {
  /** Regular files and symlinks. */
  files: Map<string, Stats>;
  folders: Set<string>;
  /** The files, symlinks and folders that `skips` excluded. */
  skipped: string[];
  /** Every entry named `.git`, except the one at the root. */
  repositories: string[];
}

interface ScanOptions {
  signal: AbortSignal;
  /** Whether to exclude a path. Folder paths end in a slash. */
  skips: (path: string) => boolean;
  /** Receives each folder's `.gitignore` before `skips` is called for that folder's entries. */
  collectRules?: IgnoreRules;
  start?: string;
}

/**
 * Walks a worktree without following symlinks. It does not use git, which would read and obey configuration that
 * untrusted code may have written there.
 */
export async function scanTree(
  root: string,
  { signal, skips, collectRules, start = "" }: ScanOptions,
): Promise<TreeScan> {
  const found: TreeScan = { files: new Map(), folders: new Set([start]), skipped: [], repositories: [] };
  let remaining = MAX_ENTRIES;
  for (const folder of found.folders) {
    signal.throwIfAborted();
    const names = await readdir(onDisk(root, folder), "latin1").catch(throwUnreadable(folder));
    if ((remaining -= names.length) < 0) {
      throw new JumpseatError("too_large", "The worktree has over 500,000 files. Have `.gitignore` leave more out.");
    }
    const look = async (name: string) => ({ name, stats: await lstat(onDisk(root, folder + name)) });
    const entries = await Promise.all(names.map(look)).catch(throwUnreadable(folder));
    const rules = entries.find(({ name }) => name === ".gitignore")?.stats;
    if (collectRules && rules?.isFile() && rules.size <= MAX_RULES_BYTES) {
      const path = `${folder}.gitignore`;
      collectRules.add(folder, await readFile(onDisk(root, path), "latin1").catch(throwUnreadable(path)));
    }
    for (const { name, stats } of entries) {
      const path = folder + name + (stats.isDirectory() ? "/" : "");
      if (isGitName(name)) {
        if (folder + name !== ".git") found.repositories.push(folder + name);
      } else if (!stats.isDirectory() && !stats.isFile() && !stats.isSymbolicLink()) continue;
      else if (skips(path)) found.skipped.push(path);
      else if (stats.isDirectory()) found.folders.add(path);
      else found.files.set(path, stats);
    }
  }
  return found;
}

/** Returns a `catch` handler that reports `path` as unreadable. */
export function throwUnreadable(path: string): (cause: unknown) => never {
  return (cause) => {
    const message = `${formatRawPath(path || ".")} cannot be read. Make it readable, or remove it.`;
    throw new JumpseatError("conflict", message, { cause });
  };
}

/** Returns all ancestor folders of these paths, each with a trailing slash. The root is the empty string. */
export function foldersOf(paths: Iterable<string>): Set<string> {
  const folders = new Set([""]);
  for (const path of paths) {
    for (const { index } of path.matchAll(/\//g)) folders.add(path.slice(0, index + 1));
  }
  return folders;
}
