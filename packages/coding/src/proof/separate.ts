import type { Worktree } from "@jumpseat/core";
import { changedLines, joinPatches, rewritePatch, type FilePatch } from "./file-patches.ts";
import { hasRustTests, splitRustTests } from "./rust-tests.ts";
import { roleOf } from "./file-roles.ts";

const MAX_SOURCE_BYTES = 2_000_000;

/** A change, taken apart into its tests and the rest. */
export interface SeparatedChange {
  /** Tests and fixtures. For a source file with inline tests, a patch that changes only those. */
  tests: FilePatch[];
  build: FilePatch[];
  hasSourceChange: boolean;
  /** Source files with changed inline tests that cannot run without the file's other changes. */
  inseparable: string[];
}

/** `withBase` lends a worktree at the base commit. It is called only if Rust sources have to be read. */
export async function separateTests(
  files: FilePatch[],
  withBase: <T>(work: (worktree: Worktree) => Promise<T>) => Promise<T>,
): Promise<SeparatedChange> {
  const sources = files.filter(({ path }) => roleOf(path) === "source");
  const rust = sources.filter(({ path }) => path.endsWith(".rs"));
  const edited = rust.filter(({ status, diff }) => status === "modified" && /^index \S+ 100\d+$/m.test(diff));
  const inline = edited.length > 0 ? await withBase((worktree) => inlineTests(worktree, edited)) : [];
  const isSeparated = (file: FilePatch): boolean => inline.some(({ patch }) => patch.path === file.path);
  const addsTests = (file: FilePatch): boolean => changedLines(file, "+").some(hasRustTests);
  return {
    tests: [
      ...files.filter(({ path }) => ["test", "fixture"].includes(roleOf(path))),
      ...inline.map(({ patch }) => patch),
    ],
    build: files.filter(({ path }) => roleOf(path) === "build"),
    hasSourceChange: sources.length > inline.filter(({ isWhole }) => isWhole).length,
    inseparable: rust.filter((file) => addsTests(file) && !isSeparated(file)).map(({ path }) => path),
  };
}

/** For each file whose inline tests changed, a patch that puts its new tests after its old code. */
async function inlineTests(worktree: Worktree, files: FilePatch[]): Promise<{ patch: FilePatch; isWhole: boolean }[]> {
  const read = async ({ path }: FilePatch): Promise<string | undefined> => {
    const { bytes, size } = await worktree.read(path, MAX_SOURCE_BYTES);
    return size > MAX_SOURCE_BYTES ? undefined : Buffer.from(bytes).toString("latin1");
  };
  const before = await Promise.all(files.map(read));
  await worktree.apply(joinPatches(files));
  const after = await Promise.all(files.map(read));
  return files.flatMap((file, at) => {
    const [oldText, newText] = [before[at], after[at]];
    if (oldText === undefined || newText === undefined) return [];
    const [old, current] = [splitRustTests(oldText), splitRustTests(newText)];
    if (!current.tests || old.tests === current.tests) return [];
    const patch = rewritePatch(file, oldText, `${old.code}\n${current.tests}\n`);
    return { patch, isWhole: old.code.trim() === current.code.trim() };
  });
}
