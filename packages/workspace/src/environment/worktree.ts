import { lstat, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { linkAbort, JumpseatError, type Worktree } from "@jumpseat/core";
import { Mutex } from "async-mutex";
import { countLines, matchingLines } from "../files/grep.ts";
import { copyTree, linkTree, removeTree } from "../files/disk.ts";
import {
  changesSince,
  baselineForCopy,
  advanceBaseline,
  assertNoNestedRepos,
  skipPredicate,
  snapshot,
  type Baseline,
} from "../git/baseline.ts";
import { gitApply } from "../git/apply-patch.ts";
import { resetThrowawayGit } from "../git/throwaway.ts";
import { resolveWithoutLinks, splitSafePath, readStart } from "../files/paths.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import { foldersOf, fromRaw, onDisk, formatRawPath, scanTree, toRaw } from "../files/scan.ts";
import type { EnvironmentCommands } from "./commands.ts";
import type { TemplateLease, Template } from "./templates.ts";
import { removeInstalled, resetHome } from "./uninstall.ts";

/**
 * Creates a worktree by copying a template. It takes ownership of the lease, and releases it when the worktree is
 * removed or cannot be created.
 */
export async function makeWorktree(
  lease: TemplateLease,
  dirs: WorktreeDirs,
  commands: EnvironmentCommands,
  outer: AbortSignal,
): Promise<Worktree> {
  const root = dirs.files;
  const lifetime = new AbortController();
  const { signal } = lifetime;
  const unlinkAbort = linkAbort(lifetime, outer);
  const lock = new Mutex();
  let removal: Promise<void> | undefined;

  /** Operations run one at a time, so that a command cannot swap in a symlink between a path's check and its use. */
  function exclusive<T>(work: () => Promise<T>): Promise<T> {
    return lock.runExclusive(() => {
      signal.throwIfAborted();
      return work();
    });
  }

  let running: AbortController | undefined;
  function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return exclusive(() => {
      running = new AbortController();
      const unlink = linkAbort(running, signal);
      return work(running.signal).finally(unlink);
    });
  }

  function remove(): Promise<void> {
    unlinkAbort();
    lifetime.abort(new Error("The worktree is removed."));
    return (removal ??= lock.runExclusive(() => removeTree(dirs.top)).finally(lease.release));
  }

  const resetGit = (commit: string): Promise<void> =>
    resetThrowawayGit(dirs, commit, commands.sandbox.isEnabled, signal, commands.environment.exclude);

  let baseline: Baseline;
  try {
    baseline = await copy(lease.template, dirs, signal);
    await resetGit(baseline.commit);
  } catch (error) {
    await remove();
    throw error;
  }
  return {
    root,
    isSandboxed: commands.sandbox.isEnabled,
    remove,
    list: (directory = "") => exclusive(() => list(root, directory, baseline, signal)),
    read: (path, limit) => exclusive(() => readStart(root, splitSafePath(path), limit)),
    count: (pattern) => exclusive(() => count(root, pattern, baseline, signal)),
    matchingLines: (pattern, path) => exclusive(() => matchingLines(root, splitSafePath(path), pattern, signal)),
    run: (command, { network } = {}) => interruptible((signal) => commands.run(command, dirs, signal, network)),
    interrupt: () => running?.abort(new Error("The command was interrupted.")),
    reinstall: () =>
      exclusive(async () => {
        if (!commands.environment.setup) return;
        await removeInstalled(dirs, lease.template, baseline, signal);
        await resetHome(dirs, lease.template, commands, signal);
        await commands.setup(dirs, false, signal);
      }),
    apply: (patch) => exclusive(() => apply(dirs, patch, signal)),
    changes: () => exclusive(() => changesSince(dirs, baseline, signal)),
    mark: () =>
      exclusive(async () => {
        baseline = await advanceBaseline(dirs, baseline, signal);
        // Otherwise `git stash` or `git restore` would undo the earlier patches, and that would count as a change.
        await resetGit(baseline.commit);
      }),
    commitChanges: () =>
      exclusive(async () => {
        await resetGit(await snapshot(dirs, baseline, signal));
        // A new index has no file times, so plumbing such as `git diff-index` would report every file as changed.
        await commands.sandbox.run("git update-index -q --refresh", dirs, signal);
      }),
  };
}

async function copy({ dirs: from, baseline }: Template, to: WorktreeDirs, signal: AbortSignal): Promise<Baseline> {
  await mkdir(to.tmp, { recursive: true, mode: 0o700 });
  const copies = [copyTree([from.files, from.home], to.top, signal), linkTree(from.git, to.git, signal)];
  // Wait for both copies before throwing, so that neither is still writing when the caller removes the folder.
  await Promise.allSettled(copies);
  await Promise.all(copies);
  return baselineForCopy(to, baseline, signal);
}

/**
 * Lists files. An ignored folder such as `node_modules` is one entry, unless `directory` is that folder or inside it.
 */
async function list(root: string, directory: string, baseline: Baseline, signal: AbortSignal): Promise<string[]> {
  const names = splitSafePath(directory);
  await resolveWithoutLinks(root, names, "folder");
  const start = toRaw(names.map((name) => `${name}/`).join(""));
  const ignored = skipPredicate(baseline);
  const { files, skipped } = await scanTree(root, { start, skips: ignored(start) ? () => false : ignored, signal });
  return [...files.keys(), ...skipped].map(fromRaw).sort();
}

async function count(
  root: string,
  pattern: string,
  baseline: Baseline,
  signal: AbortSignal,
): Promise<Map<string, number>> {
  const found = await scanTree(root, { skips: skipPredicate(baseline), signal });
  assertNoNestedRepos(baseline, found);
  const paths = [...found.files].filter(([, stats]) => stats.isFile()).map(([path]) => path);
  await assertNoAttributeFifos(root, paths);
  return countLines(root, paths.map(fromRaw), pattern, signal);
}

async function apply({ top, files, git: gitDir }: WorktreeDirs, patch: string, signal: AbortSignal): Promise<void> {
  if (patch === "") return;
  const file = join(top, "patch");
  const listing = await gitApply(patch, file, ["--numstat", "-z"], { gitDir, encoding: "latin1", signal });
  const paths = listing.split("\0").map((line) => line.replace(/^\S+\t\S+\t/, ""));
  await assertNoAttributeFifos(files, paths);
  await gitApply(patch, file, [], { gitDir, workTree: files, signal });
}

/**
 * Throws if a `.gitattributes` above any of the paths is a FIFO. Git opens those files even when their rules are
 * overridden, and would block forever.
 */
async function assertNoAttributeFifos(root: string, paths: string[]): Promise<void> {
  for (const folder of foldersOf(paths)) {
    const path = `${folder}.gitattributes`;
    const found = await lstat(onDisk(root, path)).catch(() => undefined);
    if (found?.isFIFO())
      throw new JumpseatError("conflict", `${formatRawPath(path)} is a pipe, not a file. Remove it.`);
  }
}
