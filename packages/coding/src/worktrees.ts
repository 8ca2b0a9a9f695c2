import { JumpseatError, type RepoEnvironment, type TaskContext, type Worktree } from "@jumpseat/core";
import { patchKey, type UnpushedChange } from "./progress.ts";
import type { BuildTarget } from "./types.ts";

export type WorktreePorts = Pick<TaskContext, "workspace" | "log" | "settings">;

export async function readPatch({ kv }: Pick<TaskContext, "kv">, id: string): Promise<string> {
  const stored = await kv.get(patchKey(id));
  if (stored !== undefined) return stored;
  throw new JumpseatError("not_found", "The work of this fleet's tracks has expired. Give its command again.");
}

export function readPatches(context: Pick<TaskContext, "kv">, unpushed: UnpushedChange[]): Promise<string[]> {
  return Promise.all(unpushed.map(({ patch }) => readPatch(context, patch)));
}

export function environmentOf(settings: TaskContext["settings"], { origin, commands }: BuildTarget): RepoEnvironment {
  const { setup, exclude } = commands;
  const { setup: configuredSetup, env, secrets, path, network } = settings.repoCommandsOf(origin.repo.name);
  const configured = setup !== undefined && setup === configuredSetup;
  return { setup, configured, exclude, env, secrets, path, network };
}

/** Calls `work` with a fresh worktree that has the patches applied, and removes the worktree afterwards. */
export async function withWorktree<T>(
  { workspace, log, settings }: WorktreePorts,
  target: BuildTarget,
  patches: string[],
  work: (worktree: Worktree) => Promise<T>,
): Promise<T> {
  const worktree = await workspace.worktree(target.origin, environmentOf(settings, target));
  try {
    for (const patch of patches) await worktree.apply(patch);
    return await work(worktree);
  } finally {
    // Not awaited: the cleanup at the end of the run waits for the removal, and retries it if it failed.
    worktree.remove().catch((err: unknown) => log.warn({ err }, "could not remove a worktree"));
  }
}
