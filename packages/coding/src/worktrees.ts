import { JumpseatError, type TaskContext, type Worktree } from "@jumpseat/core";
import { patchKey, type UnpushedChange } from "./progress.ts";
import type { BuildTarget } from "./types.ts";

export function readPatches({ kv }: TaskContext, unpushed: UnpushedChange[]): Promise<string[]> {
  return Promise.all(
    unpushed.map(async ({ patch }) => {
      const stored = await kv.get(patchKey(patch));
      if (stored) return stored;
      throw new JumpseatError("not_found", "The work of this fleet's tracks has expired. Give its command again.");
    }),
  );
}

/** Lends `work` a fresh worktree with these patches. */
export async function withWorktree<T>(
  { workspace, log }: TaskContext,
  { origin, recipe }: BuildTarget,
  patches: string[],
  work: (worktree: Worktree) => Promise<T>,
): Promise<T> {
  const worktree = await workspace.worktree(origin, recipe.setup);
  try {
    for (const patch of patches) await worktree.apply(patch);
    return await work(worktree);
  } finally {
    // The end of the run waits for it, and tries again.
    worktree.remove().catch((err: unknown) => log.warn({ err }, "could not remove a worktree"));
  }
}
