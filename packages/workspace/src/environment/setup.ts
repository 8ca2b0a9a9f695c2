import { appendFile, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { clip, codeBlock, inlineCode, JumpseatError } from "@jumpseat/core";
import { checkOutCommit } from "../git/checkout.ts";
import { copyTree } from "../files/disk.ts";
import { initialBaseline, advanceBaseline, type Baseline } from "../git/baseline.ts";
import type { WorktreeDirs, Sandbox } from "../sandbox/sandbox.ts";

const SHOWN_CHARACTERS = 3000;
/** Lets commands use git in a copy, whose files have new inodes. A reflog would be shared between the copies. */
const AS_WORKTREE = "[core]\nbare = false\nlogAllRefUpdates = false\ncheckStat = minimal\ntrustctime = false\n";

interface SetupOptions {
  commit: string;
  setup: string | undefined;
  sandboxed: boolean;
}

/** Turns a place that has only its git directory into a template. */
export async function buildTemplate(
  dirs: WorktreeDirs,
  plan: SetupOptions,
  sandbox: Sandbox,
  signal: AbortSignal,
): Promise<Baseline> {
  await Promise.all([mkdir(dirs.home), mkdir(dirs.tmp), appendFile(join(dirs.git, "config"), AS_WORKTREE)]);
  await checkOutCommit(plan.commit, dirs.git, dirs.files, signal);
  // The sandbox mounts git's directory here, read-only. Without it, commands get a copy that the worker never reads.
  const dotGit = join(dirs.files, ".git");
  await (plan.sandboxed ? mkdir(dotGit) : copyTree([dirs.git], dotGit, signal));
  const mark = await initialBaseline(dirs, plan.commit, signal);
  if (plan.setup) {
    const { exitCode, output } = await sandbox.run(plan.setup, dirs, signal, { network: true });
    if (exitCode !== 0) {
      const what = `The \`setup\` command ${inlineCode(clip(plan.setup, 200))} failed with exit code ${exitCode}.`;
      const shown = output.trim() && `\n${codeBlock(output.trim().slice(-SHOWN_CHARACTERS))}`;
      throw new JumpseatError("settings", `${what} Correct it, or what it needs, and try again.${shown}`);
    }
  }
  return advanceBaseline(dirs, mark, signal);
}
