import { mkdir } from "node:fs/promises";
import { scanTree } from "../files/scan.ts";
import { initialBaseline, advanceBaseline, skipPredicate, type Baseline } from "../git/baseline.ts";
import { checkOutCommit } from "../git/checkout.ts";
import { resetThrowawayGit } from "../git/throwaway.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import { listCommit, restoreSetup, saveSetup, type CacheSlot } from "./cache/cached-setup.ts";
import { SetupTrace } from "./cache/trace.ts";
import type { EnvironmentCommands } from "./commands.ts";
import type { TemplateContents } from "./templates.ts";

interface SetupOptions {
  commit: string;
  /** False if an agent or an outsider wrote the commit. What `setup` makes of such a commit is never cached. */
  trusted: boolean;
  sandboxed: boolean;
  cache?: CacheSlot;
}

/** Checks out the commit from the existing `dirs.git`, and runs `setup` or takes its result from the cache. */
export async function buildTemplate(
  dirs: WorktreeDirs,
  { commit, trusted, sandboxed, cache }: SetupOptions,
  commands: EnvironmentCommands,
  signal: AbortSignal,
): Promise<TemplateContents> {
  await Promise.all([commands.createHome(dirs), mkdir(dirs.tmp)]);
  await checkOutCommit(commit, dirs.git, dirs.files, signal);
  await resetThrowawayGit(dirs, commit, sandboxed, signal);
  const listing = await listCommit(dirs, commit, signal);
  const trace = cache && trusted ? new SetupTrace(dirs, listing) : undefined;
  await trace?.watchFiles();
  const checkedOut = { ...(await initialBaseline(dirs, commit, signal)), exclude: commands.environment.exclude };
  if (cache && (await restoreSetup(cache, dirs, listing, signal))) return contentsOf(dirs, checkedOut, signal);

  await trace?.watchFolders();
  const result = await commands.setup({ ...dirs, isTraced: trace !== undefined }, trusted, signal);
  const footprint = await trace?.finish();
  if (trusted) await commands.eraseSecrets(dirs, signal);
  const contents = await contentsOf(dirs, checkedOut, signal);
  // With a host blocked, `setup` may have skipped a download that it would make once the host is allowed.
  if (cache && footprint && !result?.blockedHosts?.length)
    await saveSetup(cache, dirs, listing, { ...footprint, written: [...footprint.written, ...contents.added] }, signal);
  return contents;
}

async function contentsOf(dirs: WorktreeDirs, checkedOut: Baseline, signal: AbortSignal): Promise<TemplateContents> {
  const { skipped: added } = await scanTree(dirs.files, { skips: skipPredicate(checkedOut), signal });
  return { baseline: await advanceBaseline(dirs, checkedOut, signal), added };
}
