import type { Stats } from "node:fs";
import { lstat, readdir, realpath } from "node:fs/promises";
import { basename, dirname, join, relative, resolve } from "node:path";
import { JumpseatError } from "@jumpseat/core";

/** The path at which the sandbox mounts the worktree. */
export const MOUNT = "/workspace";

/** Files that ripgrep opens implicitly in each folder that it searches, following symlinks. */
const SEARCH_SETTINGS = new Set([".gitignore", ".ignore", ".rgignore", ".git", "exclude"]);

export interface ResolvedPath {
  /** The absolute path, with all symlinks resolved. */
  real: string;
  /** The same path, relative to the worktree's root. */
  relativePath: string;
  /** Undefined if the path does not exist yet. */
  stats?: Stats;
}

const forbiddenPath = (path: string, why: string): JumpseatError => new JumpseatError("forbidden", `${path} ${why}.`);

/** Makes a path from the model relative to the worktree's root. It does not resolve symlinks. */
export function relativePath(root: string, path: string): string {
  const prefix = [root, MOUNT].find((top) => path === top || path.startsWith(`${top}/`));
  return relative(root, prefix ? join(root, path.slice(prefix.length)) : resolve(root, path)) || ".";
}

/**
 * Resolves a path from the model, and throws unless it is a regular file, a folder or an unused name inside the
 * worktree. The result is valid only while no command runs in the worktree, since a command could swap in a symlink.
 */
export async function resolveInWorktree(root: string, path: string): Promise<ResolvedPath> {
  if (path.includes("\0")) throw forbiddenPath("The path", "has a null character in it");
  const written = relativePath(root, path);
  assertAllowed(path, written);
  const missing: string[] = [];
  let known = join(root, written);
  for (; known !== root && !(await lstat(known).catch(() => undefined)); known = dirname(known))
    missing.unshift(basename(known));
  // A dangling symlink gets the same error as one that points outside the worktree, so that the error does not reveal
  // which files exist on the host.
  const found = await realpath(known).catch(() => dirname(root));
  assertAllowed(path, relative(root, found));
  const stats = await lstat(found);
  if (!stats.isFile() && !stats.isDirectory()) throw forbiddenPath(path, "is neither a file nor a folder");
  if (missing.length > 0 && stats.isFile()) throw forbiddenPath(path, "has a file in place of a folder");
  const real = join(found, ...missing);
  return { real, relativePath: relative(root, real), stats: missing.length > 0 ? undefined : stats };
}

function assertAllowed(path: string, top: string): void {
  const parts = top.toLowerCase().split("/");
  if (parts[0] === "..") throw forbiddenPath(path, `does not lead to a place in the repository, which is at ${MOUNT}`);
  if (parts.includes(".git")) throw forbiddenPath(path, "is git's own, and is closed to you");
}

/**
 * Throws if an ignore file in the worktree is a FIFO, which would hang ripgrep, or a symlink that leaves the worktree,
 * which would make ripgrep read a host file.
 */
export async function checkSearchable(root: string, folder = root): Promise<void> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  await Promise.all(
    entries.map(async (entry) => {
      const path = join(folder, entry.name);
      const isOpened = SEARCH_SETTINGS.has(entry.name) || path.endsWith("/.git/info");
      if (entry.isDirectory()) await checkSearchable(root, path);
      else if (!entry.isFile() && isOpened) await resolveInWorktree(root, relative(root, path));
    }),
  );
}

/**
 * Rewrites a glob so that it matches relative to `folder`. The runtime matches a glob that contains a slash relative to
 * its own working directory, which is never the worktree.
 */
export function anchorGlob(root: string, folder: string, glob: string): string {
  const [, not = "", written = ""] = /^(!?)(?:\.\/)*(.*)$/s.exec(glob) ?? [];
  const mounted = written.startsWith(`${MOUNT}/`);
  const pattern = mounted ? written.slice(MOUNT.length + 1) : written;
  if (/(?:^|[{,])\/|(?:^|[/{,])\.\.(?:$|[/},])/.test(pattern))
    throw forbiddenPath(glob, "must be a pattern within the repository, with no `..` and no leading `/`");
  if (!mounted && !pattern.includes("/")) return not + pattern;
  return `${not}**${(mounted ? root : folder).replace(/[\\*?[\]{}]/g, "\\$&")}/${pattern}`;
}
