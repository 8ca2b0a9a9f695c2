import { mkdir } from "node:fs/promises";
import { scanTree } from "../files/scan.ts";
import { initialBaseline, advanceBaseline, skipPredicate } from "../git/baseline.ts";
import { checkOutCommit } from "../git/checkout.ts";
import { resetThrowawayGit } from "../git/throwaway.ts";
import type { WorktreeDirs } from "../sandbox/sandbox.ts";
import type { EnvironmentCommands } from "./commands.ts";
import type { TemplateContents } from "./templates.ts";

interface SetupOptions {
  commit: string;
  /** False if an agent or an outsider wrote the commit. */
  trusted: boolean;
  sandboxed: boolean;
}

/** Checks out the commit from the existing `dirs.git`, and runs the `setup` command. */
export async function buildTemplate(
  dirs: WorktreeDirs,
  { commit, trusted, sandboxed }: SetupOptions,
  commands: EnvironmentCommands,
  signal: AbortSignal,
): Promise<TemplateContents> {
  await Promise.all([commands.createHome(dirs), mkdir(dirs.tmp)]);
  await checkOutCommit(commit, dirs.git, dirs.files, signal);
  await resetThrowawayGit(dirs, commit, sandboxed, signal);
  const checkedOut = await initialBaseline(dirs, commit, signal);
  await commands.setup(dirs, trusted, signal);
  const { skipped: added } = await scanTree(dirs.files, { skips: skipPredicate(checkedOut), signal });
  return { baseline: await advanceBaseline(dirs, checkedOut, signal), added };
}
