/**
 * Detects a worktree's changes without running git in it, because untrusted code controls its contents.
 *
 * A baseline is a commit plus a fingerprint of each file. To find changes, the worktree is scanned, files whose
 * fingerprints differ are committed on top of the baseline in the worker's own git directory, and the two commits are
 * compared. Ignore rules apply only to new files, so no rule can hide a change to a file that the baseline has.
 */

import type { Stats } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { JumpseatError, type Changes } from "@jumpseat/core";
import { diffTrees, patchTooLarge, TOO_LARGE_HINT } from "./diff-trees.ts";
import { IgnoreRules } from "../files/ignore-rules.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import { commitEdits, type FileEdits } from "./commit-edits.ts";
import { foldersOf, formatRawPath, scanTree, toRaw, type TreeScan } from "../files/scan.ts";

const MEGABYTE = 1024 * 1024;
/** Higher than the patch limit, because a small edit to a large file gives a small patch. */
const MAX_CHANGED_BYTES = 256 * MEGABYTE;
const MAX_BASELINE_BYTES = 2048 * MEGABYTE;

/** The state of a worktree that changes are measured against. Paths are raw, as `files/scan.ts` describes. */
export interface Baseline {
  commit: string;
  /** Each file's fingerprint, which any write changes. Undefined if the file has to be read to detect a change. */
  fingerprints: Map<string, string | undefined>;
  ignores: IgnoreRules;
  /** The ignored files and folders that existed, such as `node_modules/`. */
  ignoredPaths: string[];
  /** Rules that apply in addition to the `.gitignore` files. */
  exclude?: string[];
  submodules: string[];
  /** Nested `.git` entries that already existed, and so are not reported as errors. */
  repositories: string[];
}

/** Includes ctime, which a program cannot set back to hide a write, as it can mtime. */
const fingerprintOf = ({ ino, mode, size, mtimeMs, ctimeMs }: Stats): string =>
  [ino, mode, size, mtimeMs, ctimeMs].join();

/**
 * Fingerprints the scanned files. A second write within one tick of the file system's clock would leave ctime
 * unchanged, so files modified in the current tick get no fingerprint.
 */
async function fingerprintsOf({ top }: WorktreeDirs, { files }: TreeScan): Promise<Baseline["fingerprints"]> {
  const clock = join(top, "clock");
  await writeFile(clock, "tick");
  const now = (await stat(clock)).ctimeMs;
  return new Map([...files].map(([path, stats]) => [path, stats.ctimeMs < now ? fingerprintOf(stats) : undefined]));
}

/** Returns a predicate for the paths that a scan skips: those that every rule set ignores and the baseline lacks. */
export function skipPredicate(
  baseline: Baseline,
  rules: Pick<IgnoreRules, "has">[] = [baseline.ignores],
): (path: string) => boolean {
  const folders = foldersOf([...baseline.fingerprints.keys(), ...baseline.submodules.map((path) => `${path}/`)]);
  return (path) => !baseline.fingerprints.has(path) && !folders.has(path) && rules.every((each) => each.has(path));
}

/** The rules that a scan starts with, before it adds those of the `.gitignore` files. */
export function excludeRules({ exclude = [] }: Baseline): IgnoreRules {
  const rules = new IgnoreRules();
  rules.add("", toRaw(exclude.join("\n")));
  return rules;
}

/** The baseline of a commit that has just been checked out. */
export async function initialBaseline(dirs: WorktreeDirs, commit: string, signal: AbortSignal): Promise<Baseline> {
  const found = await scanTree(dirs.files, { skips: () => false, signal });
  // After a checkout, only a submodule's folder is empty.
  const filled = foldersOf([...found.files.keys(), ...[...found.folders].map((path) => path.slice(0, -1))]);
  const submodules = [...found.folders].filter((path) => !filled.has(path)).map((path) => path.slice(0, -1));
  // A path is skipped only if both the old and the new rules ignore it. Ignoring everything here lets the `.gitignore`
  // files that exist after `setup` decide alone.
  const ignores = new IgnoreRules();
  ignores.add("", "*");
  return {
    commit,
    fingerprints: await fingerprintsOf(dirs, found),
    ignores,
    ignoredPaths: [],
    submodules,
    repositories: [],
  };
}

/** The same baseline for a fresh copy of its files, whose inodes and times differ. */
export async function baselineForCopy(dirs: WorktreeDirs, baseline: Baseline, signal: AbortSignal): Promise<Baseline> {
  const found = await scanTree(dirs.files, { skips: skipPredicate(baseline), signal });
  return { ...baseline, fingerprints: await fingerprintsOf(dirs, found), ignoredPaths: found.skipped };
}

/**
 * Makes the worktree's current state the new baseline, and reloads the ignore rules. A file that counted as a change
 * stays tracked, even if a rule added along with it ignores it.
 */
export async function advanceBaseline(dirs: WorktreeDirs, baseline: Baseline, signal: AbortSignal): Promise<Baseline> {
  const ignores = excludeRules(baseline);
  const found = await scanTree(dirs.files, {
    skips: skipPredicate(baseline, [baseline.ignores, ignores]),
    collectRules: ignores,
    signal,
  });
  const edits = editsSince(baseline, found);
  if (bytesOf(edits) > MAX_BASELINE_BYTES) {
    throw new JumpseatError("too_large", `Over 2 GB of files that git does not ignore were written. ${TOO_LARGE_HINT}`);
  }
  const fingerprints = await fingerprintsOf(dirs, found);
  const commit = await commitEdits(dirs, baseline.commit, edits, signal);
  const filled = foldersOf(fingerprints.keys());
  const submodules = baseline.submodules.filter((path) => found.folders.has(`${path}/`) && !filled.has(`${path}/`));
  const { skipped: ignoredPaths, repositories } = found;
  return { commit, fingerprints, ignores, ignoredPaths, exclude: baseline.exclude, submodules, repositories };
}

/**
 * Scans the baseline's files, and the new files that the current rules do not ignore. What `setup` installed stays out
 * even if its rule is removed, because a patch that adds those files could not be applied after `setup`.
 */
function scanForChanges(dirs: WorktreeDirs, baseline: Baseline, signal: AbortSignal): Promise<TreeScan> {
  const [current, installed] = [excludeRules(baseline), new Set(baseline.ignoredPaths)];
  const ignored = { has: (path: string) => installed.has(path) || current.has(path) };
  return scanTree(dirs.files, { skips: skipPredicate(baseline, [ignored]), collectRules: current, signal });
}

/** Commits the changes on top of the baseline, in the worker's git directory, and returns the commit's id. */
export async function snapshot(dirs: WorktreeDirs, baseline: Baseline, signal: AbortSignal): Promise<string> {
  return commitEdits(dirs, baseline.commit, editsSince(baseline, await scanForChanges(dirs, baseline, signal)), signal);
}

/** Returns the files that differ from the baseline, and a base64-encoded binary patch of them. */
export async function changesSince(dirs: WorktreeDirs, baseline: Baseline, signal: AbortSignal): Promise<Changes> {
  const found = await scanForChanges(dirs, baseline, signal);
  const edits = editsSince(baseline, found);
  assertNoNestedRepos(baseline, found);
  if (bytesOf(edits) > MAX_CHANGED_BYTES) throw patchTooLarge();
  const commit = await commitEdits(dirs, baseline.commit, edits, signal);
  if (commit === baseline.commit) return { files: [], patch: "" };

  return diffTrees(baseline.commit, commit, { gitDir: dirs.git, signal });
}

/** Throws if the scan found a new nested repository or files inside a submodule. A patch can contain neither. */
export function assertNoNestedRepos(baseline: Baseline, { files, repositories }: TreeScan): void {
  const nested = repositories.find((path) => !baseline.repositories.includes(path));
  if (nested !== undefined) {
    throw new JumpseatError(
      "conflict",
      `${formatRawPath(nested)} makes a nested repository, which cannot be committed. Remove it.`,
    );
  }
  const submodule = baseline.submodules.find((path) => [...files.keys()].some((file) => file.startsWith(`${path}/`)));
  if (submodule !== undefined) {
    throw new JumpseatError(
      "conflict",
      `${formatRawPath(submodule)} is a submodule, which cannot be changed. Leave it empty.`,
    );
  }
}

function editsSince({ fingerprints, submodules }: Baseline, { files, folders }: TreeScan): FileEdits {
  return {
    written: [...files].filter(([path, stats]) => fingerprints.get(path) !== fingerprintOf(stats)),
    deleted: [
      ...[...fingerprints.keys()].filter((path) => !files.has(path)),
      ...submodules.filter((path) => !folders.has(`${path}/`)),
    ],
  };
}

const bytesOf = ({ written }: FileEdits): number => written.reduce((sum, [, { size }]) => sum + size, 0);
