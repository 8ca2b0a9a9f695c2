import type { Stats } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { JumpseatError, type Changes } from "@jumpseat/core";
import { git } from "./git.ts";
import { IgnoreRules } from "../files/ignore-rules.ts";
import type { WorktreeDirs } from "../sandbox/sandbox.ts";
import { commitEdits, type FileEdits } from "./commit-edits.ts";
import { foldersOf, fromRaw, formatRawPath, scanTree, type TreeScan } from "../files/scan.ts";

const MEGABYTE = 1024 * 1024;
const MAX_PATCH_BYTES = 20 * MEGABYTE;
/** A small patch can come of big files, but not of any size. */
const MAX_CHANGED_BYTES = 256 * MEGABYTE;
const MAX_BASELINE_BYTES = 2048 * MEGABYTE;
const TOO_LARGE_HINT = "Remove what was generated, or have the repository's `.gitignore` leave it out.";

/** The state that changes are measured from. Its paths are raw. */
export interface Baseline {
  commit: string;
  /** Each file, with a stamp that any write would alter; or with none, if it must be read to know. */
  fingerprints: Map<string, string | undefined>;
  ignores: IgnoreRules;
  submodules: string[];
  repositories: string[];
}

/** No program can set a file's ctime. */
const fingerprintOf = ({ ino, mode, size, mtimeMs, ctimeMs }: Stats): string =>
  [ino, mode, size, mtimeMs, ctimeMs].join();

/** A write within the same tick of the disk's clock would not show, so files that young get no stamp. */
async function fingerprintsOf({ top }: WorktreeDirs, { files }: TreeScan): Promise<Baseline["fingerprints"]> {
  const clock = join(top, "clock");
  await writeFile(clock, "tick");
  const now = (await stat(clock)).ctimeMs;
  return new Map([...files].map(([path, stats]) => [path, stats.ctimeMs < now ? fingerprintOf(stats) : undefined]));
}

/** Passes over what all of `rules` ignore, unless the mark has it. */
export function skipPredicate(mark: Baseline, rules = [mark.ignores]): (path: string) => boolean {
  const folders = foldersOf([...mark.fingerprints.keys(), ...mark.submodules.map((path) => `${path}/`)]);
  return (path) => !mark.fingerprints.has(path) && !folders.has(path) && rules.every((each) => each.has(path));
}

/** The mark of a commit that has just been checked out. */
export async function initialBaseline(dirs: WorktreeDirs, commit: string, signal: AbortSignal): Promise<Baseline> {
  const found = await scanTree(dirs.files, { skips: () => false, signal });
  // Git leaves a folder empty only for a submodule.
  const filled = foldersOf([...found.files.keys(), ...[...found.folders].map((path) => path.slice(0, -1))]);
  const submodules = [...found.folders].filter((path) => !filled.has(path)).map((path) => path.slice(0, -1));
  // What `setup` makes is judged only by the rules that it leaves.
  const ignores = new IgnoreRules();
  ignores.add("", "*");
  return { commit, fingerprints: await fingerprintsOf(dirs, found), ignores, submodules, repositories: [] };
}

/** The same mark, for a fresh copy of its files. */
export async function baselineForCopy(dirs: WorktreeDirs, mark: Baseline, signal: AbortSignal): Promise<Baseline> {
  return {
    ...mark,
    fingerprints: await fingerprintsOf(dirs, await scanTree(dirs.files, { skips: skipPredicate(mark), signal })),
  };
}

/** A file that counted as a change stays in sight, even if a rule that came with it ignores it. */
export async function advanceBaseline(dirs: WorktreeDirs, mark: Baseline, signal: AbortSignal): Promise<Baseline> {
  const ignores = new IgnoreRules();
  const found = await scanTree(dirs.files, {
    skips: skipPredicate(mark, [mark.ignores, ignores]),
    learn: ignores,
    signal,
  });
  const edits = editsSince(mark, found);
  if (bytesOf(edits) > MAX_BASELINE_BYTES) {
    throw new JumpseatError("too_large", `Over 2 GB of files that git does not ignore were written. ${TOO_LARGE_HINT}`);
  }
  const fingerprints = await fingerprintsOf(dirs, found);
  const commit = await commitEdits(dirs, mark.commit, edits, signal);
  const filled = foldersOf(fingerprints.keys());
  const submodules = mark.submodules.filter((path) => found.folders.has(`${path}/`) && !filled.has(`${path}/`));
  return { commit, fingerprints, ignores, submodules, repositories: found.repositories };
}

export async function changesSince(dirs: WorktreeDirs, mark: Baseline, signal: AbortSignal): Promise<Changes> {
  const found = await scanTree(dirs.files, { skips: skipPredicate(mark), signal });
  const edits = editsSince(mark, found);
  assertNoNestedRepos(mark, found);
  const tooLarge = new JumpseatError(
    "too_large",
    `The changes are over the limit of 20 MB for a patch. ${TOO_LARGE_HINT}`,
  );
  if (bytesOf(edits) > MAX_CHANGED_BYTES) throw tooLarge;
  const commit = await commitEdits(dirs, mark.commit, edits, signal);
  if (commit === mark.commit) return { files: [], patch: "" };

  const args = ["diff-tree", "-r", "-z", "--no-renames", "--raw", "--binary", "--full-index", mark.commit, commit];
  const output = await git(args, { gitDir: dirs.git, encoding: "latin1", tooLarge, signal });
  const records = [...output.matchAll(/:[\d a-f]+([A-Z])\0([^\0]+)\0/gy)];
  const patch = Buffer.from(output.slice(records.reduce((sum, [record]) => sum + record.length, 1)), "latin1");
  if (patch.length > MAX_PATCH_BYTES) throw tooLarge;
  return {
    files: records.map(([, letter, path = ""]) => ({
      path: fromRaw(path),
      status: letter === "A" ? "added" : letter === "D" ? "deleted" : "modified",
    })),
    patch: patch.toString("base64"),
  };
}

export function assertNoNestedRepos(mark: Baseline, { files, repositories }: TreeScan): void {
  const nested = repositories.find((path) => !mark.repositories.includes(path));
  if (nested !== undefined) {
    throw new JumpseatError(
      "conflict",
      `${formatRawPath(nested)} makes a nested repository, which cannot be committed. Remove it.`,
    );
  }
  const submodule = mark.submodules.find((path) => [...files.keys()].some((file) => file.startsWith(`${path}/`)));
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
