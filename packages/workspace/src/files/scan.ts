import type { Stats } from "node:fs";
import { lstat, readdir, readFile } from "node:fs/promises";
import { clip, inlineCode, JumpseatError } from "@jumpseat/core";
import type { IgnoreRules } from "./ignore-rules.ts";
import { isGitName } from "./paths.ts";

// A file's name need not be UTF-8, so paths here are raw: one Latin-1 character for each byte.
export const toRaw = (text: string): string => Buffer.from(text).toString("latin1");
export const fromRaw = (path: string): string => Buffer.from(path, "latin1").toString();
export const onDisk = (root: string, path: string): Buffer => Buffer.from(`${toRaw(root)}/${path}`, "latin1");
export const formatRawPath = (path: string): string => inlineCode(clip(fromRaw(path), 200));

const MAX_ENTRIES = 500_000;
const MAX_RULES_BYTES = 1024 * 1024;

export interface TreeScan {
  /** Files and links. */
  files: Map<string, Stats>;
  folders: Set<string>;
  /** Files, links and folders that were passed over. */
  skipped: string[];
  /** Whatever is named `.git`, below the top. */
  repositories: string[];
}

interface ScanOptions {
  signal: AbortSignal;
  /** A folder's path ends in a slash. */
  skips: (path: string) => boolean;
  /** Is given each folder's `.gitignore` before `skips` is asked about what the folder holds. */
  learn?: IgnoreRules;
  start?: string;
}

/** Walks a worktree without git, which would open and obey what it finds there. Follows no link. */
export async function scanTree(root: string, { signal, skips, learn, start = "" }: ScanOptions): Promise<TreeScan> {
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
    if (learn && rules?.isFile() && rules.size <= MAX_RULES_BYTES) {
      const path = `${folder}.gitignore`;
      learn.add(folder, await readFile(onDisk(root, path), "latin1").catch(throwUnreadable(path)));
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

export function throwUnreadable(path: string): (cause: unknown) => never {
  return (cause) => {
    const message = `${formatRawPath(path || ".")} cannot be read. Make it readable, or remove it.`;
    throw new JumpseatError("conflict", message, { cause });
  };
}

/** The folders that lead to these paths, each ending in a slash, and the top as an empty path. */
export function foldersOf(paths: Iterable<string>): Set<string> {
  const folders = new Set([""]);
  for (const path of paths) {
    for (const { index } of path.matchAll(/\//g)) folders.add(path.slice(0, index + 1));
  }
  return folders;
}
