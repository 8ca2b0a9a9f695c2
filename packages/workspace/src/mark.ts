import type { Stats } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { JumpseatError, type Changes } from "@jumpseat/core";
import { git } from "./git.ts";
import { Ignores } from "./ignores.ts";
import type { Place } from "./sandbox.ts";
import { snapshot, type Edits } from "./snapshot.ts";
import { foldersOf, fromRaw, shownRaw, survey, type Survey } from "./survey.ts";

const MEGABYTE = 1024 * 1024;
const MAX_PATCH_BYTES = 20 * MEGABYTE;
/** A small patch can come of big files, but not of any size. */
const MAX_CHANGED_BYTES = 256 * MEGABYTE;
const MAX_MARKED_BYTES = 2048 * MEGABYTE;
const CURE = "Remove what was generated, or have the repository's `.gitignore` leave it out.";

/** The state that changes are measured from. Its paths are raw. */
export interface Mark {
  commit: string;
  /** Each file, with a stamp that any write would alter; or with none, if it must be read to know. */
  stamps: Map<string, string | undefined>;
  ignores: Ignores;
  submodules: string[];
  repositories: string[];
}

/** No program can set a file's ctime. */
const stampOf = ({ ino, mode, size, mtimeMs, ctimeMs }: Stats): string => [ino, mode, size, mtimeMs, ctimeMs].join();

/** A write within the same tick of the disk's clock would not show, so files that young get no stamp. */
async function stampsOf({ top }: Place, { files }: Survey): Promise<Mark["stamps"]> {
  const clock = join(top, "clock");
  await writeFile(clock, "tick");
  const now = (await stat(clock)).ctimeMs;
  return new Map([...files].map(([path, stats]) => [path, stats.ctimeMs < now ? stampOf(stats) : undefined]));
}

/** Passes over what all of `rules` ignore, unless the mark has it. */
export function skipper(mark: Mark, rules = [mark.ignores]): (path: string) => boolean {
  const folders = foldersOf([...mark.stamps.keys(), ...mark.submodules.map((path) => `${path}/`)]);
  return (path) => !mark.stamps.has(path) && !folders.has(path) && rules.every((each) => each.has(path));
}

/** The mark of a commit that has just been checked out. */
export async function firstMark(place: Place, commit: string, signal: AbortSignal): Promise<Mark> {
  const found = await survey(place.files, { skips: () => false, signal });
  // Git leaves a folder empty only for a submodule.
  const filled = foldersOf([...found.files.keys(), ...[...found.folders].map((path) => path.slice(0, -1))]);
  const submodules = [...found.folders].filter((path) => !filled.has(path)).map((path) => path.slice(0, -1));
  // What `setup` makes is judged only by the rules that it leaves.
  const ignores = new Ignores();
  ignores.add("", "*");
  return { commit, stamps: await stampsOf(place, found), ignores, submodules, repositories: [] };
}

/** The same mark, for a fresh copy of its files. */
export async function copyMark(place: Place, mark: Mark, signal: AbortSignal): Promise<Mark> {
  return { ...mark, stamps: await stampsOf(place, await survey(place.files, { skips: skipper(mark), signal })) };
}

/** A file that counted as a change stays in sight, even if a rule that came with it ignores it. */
export async function nextMark(place: Place, mark: Mark, signal: AbortSignal): Promise<Mark> {
  const ignores = new Ignores();
  const found = await survey(place.files, { skips: skipper(mark, [mark.ignores, ignores]), learn: ignores, signal });
  const edits = editsSince(mark, found);
  if (bytesOf(edits) > MAX_MARKED_BYTES) {
    throw new JumpseatError("too_large", `Over 2 GB of files that git does not ignore were written. ${CURE}`);
  }
  const stamps = await stampsOf(place, found);
  const commit = await snapshot(place, mark.commit, edits, signal);
  const filled = foldersOf(stamps.keys());
  const submodules = mark.submodules.filter((path) => found.folders.has(`${path}/`) && !filled.has(`${path}/`));
  return { commit, stamps, ignores, submodules, repositories: found.repositories };
}

export async function changesSince(place: Place, mark: Mark, signal: AbortSignal): Promise<Changes> {
  const found = await survey(place.files, { skips: skipper(mark), signal });
  const edits = editsSince(mark, found);
  refuseNested(mark, found);
  const tooLarge = new JumpseatError("too_large", `The changes are over the limit of 20 MB for a patch. ${CURE}`);
  if (bytesOf(edits) > MAX_CHANGED_BYTES) throw tooLarge;
  const commit = await snapshot(place, mark.commit, edits, signal);
  if (commit === mark.commit) return { files: [], patch: "" };

  const args = ["diff-tree", "-r", "-z", "--no-renames", "--raw", "--binary", "--full-index", mark.commit, commit];
  const output = await git(args, { gitDir: place.git, encoding: "latin1", tooLarge, signal });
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

export function refuseNested(mark: Mark, { files, repositories }: Survey): void {
  const nested = repositories.find((path) => !mark.repositories.includes(path));
  if (nested !== undefined) {
    throw new JumpseatError(
      "conflict",
      `${shownRaw(nested)} makes a nested repository, which cannot be committed. Remove it.`,
    );
  }
  const submodule = mark.submodules.find((path) => [...files.keys()].some((file) => file.startsWith(`${path}/`)));
  if (submodule !== undefined) {
    throw new JumpseatError(
      "conflict",
      `${shownRaw(submodule)} is a submodule, which cannot be changed. Leave it empty.`,
    );
  }
}

function editsSince({ stamps, submodules }: Mark, { files, folders }: Survey): Edits {
  return {
    written: [...files].filter(([path, stats]) => stamps.get(path) !== stampOf(stats)),
    deleted: [
      ...[...stamps.keys()].filter((path) => !files.has(path)),
      ...submodules.filter((path) => !folders.has(`${path}/`)),
    ],
  };
}

const bytesOf = ({ written }: Edits): number => written.reduce((sum, [, { size }]) => sum + size, 0);
