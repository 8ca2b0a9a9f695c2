import type { Worktree } from "@jumpseat/core";
import type { BuildTarget } from "../types.ts";
import { withWorktree, type WorktreePorts } from "../worktrees.ts";

/** Calls `work` with a fresh worktree that has the patches applied. */
export function withInstalledWorktree<T>(
  context: WorktreePorts,
  buildTarget: BuildTarget,
  patches: string[],
  work: (worktree: Worktree) => Promise<T>,
): Promise<T> {
  return withWorktree(context, buildTarget, patches, work);
}
