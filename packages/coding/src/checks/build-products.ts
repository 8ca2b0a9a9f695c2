/** An agent that runs the tests leaves their build products behind, and not every repository ignores them. */

import { count, hasCode, inlineCode, type Changes, type Worktree } from "@jumpseat/core";
import { joinPatches, splitPatch, type FilePatch } from "../proof/file-patches.ts";
import { withStep } from "../step.ts";
import type { BuildTarget } from "../types.ts";
import { withWorktree } from "../worktrees.ts";
import { adoptPatches } from "./install.ts";
import type { CheckPorts } from "./verify.ts";

const MAX_LISTED = 10;
/** The first four bytes of ELF and 64-bit Mach-O files, in hex. */
const MACHINE_CODE = ["7f454c46", "cffaedfe"];
/** Test data may be machine code, and a test runner writes a missing snapshot. Both belong in the pull request. */
const TEST_DATA = /(?:^|[/_.-])(?:test[_-]?data|fixtures?|snap(?:shot)?s?|goldens?|baselines?|expected)[/_.-]/i;
const OUTPUT_PATH = /(?:^|\/)(?:_?build|out|obj|coverage|\.deps)\/|\.(?:d|log|trs|gcov|tsbuildinfo)$/;

interface Scope {
  buildTarget: BuildTarget;
  basePatches: string[];
}

/** Removes new machine code from the changes, and the new files that `verify` writes by itself. */
export async function withoutBuildProducts(
  context: CheckPorts,
  scope: Scope,
  worktree: Worktree,
  changes: Changes,
): Promise<{ changes: Changes; buildProducts: string[] }> {
  const files = splitPatch(changes);
  const added = files.filter(({ path, status }) => status === "added" && !TEST_DATA.test(path));
  const suspects = added.filter((file) => isBinary(file) || OUTPUT_PATH.test(file.path));
  if (suspects.length === 0) return { changes, buildProducts: [] };

  const products = new Set<FilePatch>();
  for (const file of suspects) if (await isMachineCode(worktree, file)) products.add(file);
  await withStep(
    context,
    "Looking for build products",
    async () => {
      if (products.size < suspects.length) {
        const sources = files.filter((file) => !suspects.includes(file));
        const rebuilt = await writtenByVerify(context, scope, sources);
        for (const file of suspects) if (rebuilt.has(file.path)) products.add(file);
      }
      // A generated header looks like a source. It is none if the build writes the very same file without the change.
      if (products.size === 0 || added.length === suspects.length) return;
      const onBase = await writtenByVerify(context, scope, []);
      for (const file of added) if (onBase.get(file.path) === file.diff) products.add(file);
    },
    () => true,
  );
  const kept = files.filter((file) => !products.has(file));
  return {
    changes: { files: kept.map(({ path, status }) => ({ path, status })), patch: joinPatches(kept) },
    buildProducts: [...products].map(({ path }) => path).sort(),
  };
}

/** A sentence for the result, or undefined if nothing was left out. */
export function describeBuildProducts(paths: string[]): string | undefined {
  if (paths.length === 0) return undefined;
  const listed = paths.slice(0, MAX_LISTED).map((path) => inlineCode(path));
  const more = paths.length > MAX_LISTED ? `, and ${paths.length - MAX_LISTED} more` : "";
  return `Left out ${count(paths.length, "build product")} that git does not ignore: ${listed.join(", ")}${more}.`;
}

const isBinary = ({ diff }: FilePatch): boolean => diff.includes("\nGIT binary patch\n");

async function isMachineCode(worktree: Worktree, file: FilePatch): Promise<boolean> {
  if (!isBinary(file)) return false;
  const { bytes } = await worktree.read(file.path, 4);
  return MACHINE_CODE.includes(Buffer.from(bytes).toString("hex"));
}

/** Runs `verify` with only these files changed, and returns the diff of each file that it writes, by path. */
async function writtenByVerify(
  context: CheckPorts,
  { buildTarget, basePatches }: Scope,
  files: FilePatch[],
): Promise<Map<string, string>> {
  const command = buildTarget.commands.verify;
  if (!command) return new Map();
  return withWorktree(context, buildTarget, [...basePatches, joinPatches(files)], async (fresh) => {
    await adoptPatches(fresh);
    await fresh.run(command);
    const written = await fresh.changes().then(splitPatch, (error: unknown) => {
      if (hasCode(error, "too_large", "conflict")) return [];
      throw error;
    });
    return new Map(written.map(({ path, diff }) => [path, diff]));
  });
}
