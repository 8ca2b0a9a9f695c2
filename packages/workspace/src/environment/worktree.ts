import { lstat, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { linkAbort, JumpseatError, type Worktree } from "@jumpseat/core";
import { countLines } from "../files/count-lines.ts";
import { copyTree, linkTree, removeTree } from "../files/disk.ts";
import {
  changesSince,
  baselineForCopy,
  advanceBaseline,
  assertNoNestedRepos,
  skipPredicate,
  type Baseline,
} from "../git/baseline.ts";
import { gitApply } from "../git/apply-patch.ts";
import { resolveWithoutLinks, splitSafePath, readStart } from "../files/paths.ts";
import type { WorktreeDirs, Sandbox } from "../sandbox/sandbox.ts";
import { foldersOf, fromRaw, onDisk, formatRawPath, scanTree, toRaw } from "../files/scan.ts";
import type { TemplateLease, Template } from "./templates.ts";

/** Takes over the lease, and gives it back when the worktree is removed or cannot be made. */
export async function makeWorktree(
  lease: TemplateLease,
  dirs: WorktreeDirs,
  sandbox: Sandbox,
  outer: AbortSignal,
): Promise<Worktree> {
  const root = dirs.files;
  const lifetime = new AbortController();
  const { signal } = lifetime;
  const unlinkAbort = linkAbort(lifetime, outer);
  let last: Promise<unknown> = Promise.resolve();
  let removal: Promise<void> | undefined;

  /** One thing at a time, so that no command can put a link in a path between its check and its use. */
  function exclusive<T>(work: () => Promise<T>): Promise<T> {
    const result = last.then(() => signal.throwIfAborted()).then(work);
    last = result.catch(() => undefined);
    return result;
  }

  function remove(): Promise<void> {
    unlinkAbort();
    lifetime.abort(new Error("The worktree is removed."));
    return (removal ??= last.then(() => removeTree(dirs.top)).finally(lease.release));
  }

  let mark = await copy(lease.template, dirs, signal).catch(async (error: unknown) => {
    await remove();
    throw error;
  });
  return {
    root,
    remove,
    list: (directory = "") => exclusive(() => list(root, directory, mark, signal)),
    read: (path, limit) => exclusive(() => readStart(root, splitSafePath(path), limit)),
    count: (pattern) => exclusive(() => count(root, pattern, mark, signal)),
    run: (command) => exclusive(() => sandbox.run(command, dirs, signal)),
    apply: (patch) => exclusive(() => apply(dirs, patch, signal)),
    changes: () => exclusive(() => changesSince(dirs, mark, signal)),
    mark: () =>
      exclusive(async () => {
        mark = await advanceBaseline(dirs, mark, signal);
      }),
  };
}

async function copy({ dirs: from, mark }: Template, to: WorktreeDirs, signal: AbortSignal): Promise<Baseline> {
  await mkdir(to.tmp, { recursive: true, mode: 0o700 });
  const copies = [copyTree([from.files, from.home], to.top, signal), linkTree(from.git, to.git, signal)];
  // Neither may still be writing when a failure has the folder removed.
  await Promise.allSettled(copies);
  await Promise.all(copies);
  return baselineForCopy(to, mark, signal);
}

/** An ignored folder, such as `node_modules`, is walked only when it is asked for. */
async function list(root: string, directory: string, mark: Baseline, signal: AbortSignal): Promise<string[]> {
  const names = splitSafePath(directory);
  await resolveWithoutLinks(root, names, "folder");
  const start = toRaw(names.map((name) => `${name}/`).join(""));
  const ignored = skipPredicate(mark);
  const { files, skipped } = await scanTree(root, { start, skips: ignored(start) ? () => false : ignored, signal });
  return [...files.keys(), ...skipped].map(fromRaw).sort();
}

async function count(root: string, pattern: string, mark: Baseline, signal: AbortSignal): Promise<Map<string, number>> {
  const found = await scanTree(root, { skips: skipPredicate(mark), signal });
  assertNoNestedRepos(mark, found);
  const paths = [...found.files].filter(([, stats]) => stats.isFile()).map(([path]) => path);
  await refuseSpecialAttributes(root, paths);
  return countLines(root, paths.map(fromRaw), pattern, signal);
}

async function apply({ top, files, git: gitDir }: WorktreeDirs, patch: string, signal: AbortSignal): Promise<void> {
  if (patch === "") return;
  const file = join(top, "patch");
  const listing = await gitApply(patch, file, ["--numstat", "-z"], { gitDir, encoding: "latin1", signal });
  const paths = listing.split("\0").map((line) => line.replace(/^\S+\t\S+\t/, ""));
  await refuseSpecialAttributes(files, paths);
  await gitApply(patch, file, [], { gitDir, workTree: files, signal });
}

/** Git opens each `.gitattributes` on the way to a file, even when overruled, and would wait for ever on a pipe. */
async function refuseSpecialAttributes(root: string, paths: string[]): Promise<void> {
  for (const folder of foldersOf(paths)) {
    const path = `${folder}.gitattributes`;
    const found = await lstat(onDisk(root, path)).catch(() => undefined);
    if (found?.isFIFO())
      throw new JumpseatError("conflict", `${formatRawPath(path)} is a pipe, not a file. Remove it.`);
  }
}
