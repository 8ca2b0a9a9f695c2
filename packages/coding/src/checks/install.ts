/** A worktree starts with the base commit's dependencies. A change to them must be checked with the new ones. */

import { hasCode, inlineCode, type JumpseatError, type TaskContext, type Worktree } from "@jumpseat/core";
import { withStep } from "../step.ts";
import type { BuildTarget, Verdict } from "../types.ts";
import { withWorktree, type WorktreePorts } from "../worktrees.ts";
import { isLockFile, isManifest } from "./manifests.ts";

const UPDATE_LOCK = "A lock file must match its manifest. Update it with the repository's package manager.";

/**
 * Installs afresh, if a manifest or a lock file has changed. Returns undefined if the checks can go on. A failed install
 * is blamed on the change only if the base commit installs under the same conditions.
 */
export async function checkInstall(
  context: WorktreePorts & Pick<TaskContext, "emit">,
  buildTarget: BuildTarget,
  worktree: Worktree,
): Promise<{ verdict: Verdict } | { failureReason: string } | undefined> {
  if (!buildTarget.commands.setup || !(await changesDependencies(worktree))) return undefined;
  await worktree.mark();
  const failure = await withStep(
    context,
    "Installing the changed dependencies",
    () => tryReinstall(worktree),
    (error) => !error,
  );
  if (failure) {
    if (await withWorktree(context, buildTarget, [], tryReinstall)) return { verdict: "uninstalled" };
    const summary = "The changed dependencies do not install from a clean clone.";
    return { failureReason: `${summary}\n${UPDATE_LOCK}\n${failure.message}` };
  }
  // A lenient command such as `npm install` repairs a stale lock file instead of failing, but only in this worktree.
  const { files } = await worktree.changes();
  const stale = files.find(({ path, status }) => status === "modified" && isLockFile(path));
  const summary = stale && `${inlineCode(stale.path)} is out of step with its manifest: a clean install rewrites it.`;
  return summary ? { failureReason: `${summary}\n${UPDATE_LOCK}` } : undefined;
}

/**
 * Makes the patches of earlier tracks the starting point of an agent, with the dependencies that they added. If those
 * cannot be installed, the agent can still edit, and the checks report it.
 */
export async function adoptPatches(worktree: Worktree): Promise<void> {
  if (await changesDependencies(worktree)) await tryReinstall(worktree);
  await worktree.mark();
}

async function changesDependencies(worktree: Worktree): Promise<boolean> {
  return (await worktree.changes()).files.some(({ path }) => isManifest(path));
}

function tryReinstall(worktree: Worktree): Promise<JumpseatError | undefined> {
  return worktree.reinstall().then(
    () => undefined,
    (error: unknown) => {
      if (hasCode(error, "settings")) return error;
      throw error;
    },
  );
}
