import { lstat, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { follow, JumpseatError, type Worktree } from "@jumpseat/core";
import { countLines } from "./count.ts";
import { copyTree, linkTree, removeTree } from "./disk.ts";
import { changesSince, copyMark, nextMark, refuseNested, skipper, type Mark } from "./mark.ts";
import { gitApply } from "./patch.ts";
import { locate, namesOf, readStart } from "./paths.ts";
import type { Place, Sandbox } from "./sandbox.ts";
import { foldersOf, fromRaw, onDisk, shownRaw, survey, toRaw } from "./survey.ts";
import type { Lease, Template } from "./templates.ts";

/** Takes over the lease, and gives it back when the worktree is removed or cannot be made. */
export async function makeWorktree(
  lease: Lease,
  place: Place,
  sandbox: Sandbox,
  outer: AbortSignal,
): Promise<Worktree> {
  const root = place.files;
  const life = new AbortController();
  const { signal } = life;
  const unfollow = follow(life, outer);
  let last: Promise<unknown> = Promise.resolve();
  let removal: Promise<void> | undefined;

  /** One thing at a time, so that no command can put a link in a path between its check and its use. */
  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = last.then(() => signal.throwIfAborted()).then(work);
    last = result.catch(() => undefined);
    return result;
  }

  function remove(): Promise<void> {
    unfollow();
    life.abort(new Error("The worktree is removed."));
    return (removal ??= last.then(() => removeTree(place.top)).finally(lease.release));
  }

  let mark = await copy(lease.template, place, signal).catch(async (error: unknown) => {
    await remove();
    throw error;
  });
  return {
    root,
    remove,
    list: (directory = "") => inTurn(() => list(root, directory, mark, signal)),
    read: (path, limit) => inTurn(() => readStart(root, namesOf(path), limit)),
    count: (pattern) => inTurn(() => count(root, pattern, mark, signal)),
    run: (command) => inTurn(() => sandbox.run(command, place, signal)),
    apply: (patch) => inTurn(() => apply(place, patch, signal)),
    changes: () => inTurn(() => changesSince(place, mark, signal)),
    mark: () =>
      inTurn(async () => {
        mark = await nextMark(place, mark, signal);
      }),
  };
}

async function copy({ place: from, mark }: Template, to: Place, signal: AbortSignal): Promise<Mark> {
  await mkdir(to.tmp, { recursive: true, mode: 0o700 });
  const copies = [copyTree([from.files, from.home], to.top, signal), linkTree(from.git, to.git, signal)];
  // Neither may still be writing when a failure has the folder removed.
  await Promise.allSettled(copies);
  await Promise.all(copies);
  return copyMark(to, mark, signal);
}

/** An ignored folder, such as `node_modules`, is walked only when it is asked for. */
async function list(root: string, directory: string, mark: Mark, signal: AbortSignal): Promise<string[]> {
  const names = namesOf(directory);
  await locate(root, names, "folder");
  const start = toRaw(names.map((name) => `${name}/`).join(""));
  const ignored = skipper(mark);
  const { files, skipped } = await survey(root, { start, skips: ignored(start) ? () => false : ignored, signal });
  return [...files.keys(), ...skipped].map(fromRaw).sort();
}

async function count(root: string, pattern: string, mark: Mark, signal: AbortSignal): Promise<Map<string, number>> {
  const found = await survey(root, { skips: skipper(mark), signal });
  refuseNested(mark, found);
  const paths = [...found.files].filter(([, stats]) => stats.isFile()).map(([path]) => path);
  await refuseSpecialAttributes(root, paths);
  return countLines(root, paths.map(fromRaw), pattern, signal);
}

async function apply({ top, files, git: gitDir }: Place, patch: string, signal: AbortSignal): Promise<void> {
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
    if (found?.isFIFO()) throw new JumpseatError("conflict", `${shownRaw(path)} is a pipe, not a file. Remove it.`);
  }
}
