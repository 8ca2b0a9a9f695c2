import type { Stats } from "node:fs";
import { lstat, readdir, realpath } from "node:fs/promises";
import { basename, dirname, join, relative, resolve } from "node:path";
import { JumpseatError } from "@jumpseat/core";

/** Where the sandbox shows the worktree. */
export const MOUNT = "/workspace";

/** What ripgrep opens by itself in each folder, following links. */
const SEARCH_SETTINGS = new Set([".gitignore", ".ignore", ".rgignore", ".git", "exclude"]);

export interface ResolvedPath {
  /** Absolute, with no link in it. */
  real: string;
  fromTop: string;
  /** Absent if nothing is there yet. */
  stats?: Stats;
}

const forbiddenPath = (path: string, why: string): JumpseatError => new JumpseatError("forbidden", `${path} ${why}.`);

/** A path as the model wrote it, from the top of the worktree. Links are not looked at. */
export function fromTop(root: string, path: string): string {
  const prefix = [root, MOUNT].find((top) => path === top || path.startsWith(`${top}/`));
  return relative(root, prefix ? join(root, path.slice(prefix.length)) : resolve(root, path)) || ".";
}

/** Refuses all but a file, a folder or a free name in the worktree. It holds only while no command is running there. */
export async function resolveInWorktree(root: string, path: string): Promise<ResolvedPath> {
  if (path.includes("\0")) throw forbiddenPath("The path", "has a null character in it");
  const written = fromTop(root, path);
  assertAllowed(path, written);
  const missing: string[] = [];
  let known = join(root, written);
  for (; known !== root && !(await lstat(known).catch(() => undefined)); known = dirname(known))
    missing.unshift(basename(known));
  // One text for a link that leads out and one that leads nowhere, so that it tells nothing of the host's files.
  const found = await realpath(known).catch(() => dirname(root));
  assertAllowed(path, relative(root, found));
  const stats = await lstat(found);
  if (!stats.isFile() && !stats.isDirectory()) throw forbiddenPath(path, "is neither a file nor a folder");
  if (missing.length > 0 && stats.isFile()) throw forbiddenPath(path, "has a file in place of a folder");
  const real = join(found, ...missing);
  return { real, fromTop: relative(root, real), stats: missing.length > 0 ? undefined : stats };
}

function assertAllowed(path: string, top: string): void {
  const parts = top.toLowerCase().split("/");
  if (parts[0] === "..") throw forbiddenPath(path, `does not lead to a place in the repository, which is at ${MOUNT}`);
  if (parts.includes(".git")) throw forbiddenPath(path, "is git's own, and is closed to you");
}

/** An ignore file that is a pipe, or a link to the host's files, would hang a search or be read by it. */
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
 * The runtime matches a glob with a slash in it against paths from its own working directory, which is never the
 * worktree. This gives one that means the same from `folder`.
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
