import { appendFile, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { clip, codeBlock, inlineCode, JumpseatError } from "@jumpseat/core";
import { checkOutCommit } from "../git/checkout.ts";
import { copyTree } from "../files/disk.ts";
import { initialBaseline, advanceBaseline, type Baseline } from "../git/baseline.ts";
import type { WorktreeDirs, Sandbox } from "../sandbox/sandbox.ts";

const SHOWN_CHARACTERS = 3000;
/**
 * Git settings that let commands use git in a copy of the template, whose files have new inodes and ctimes. Reflogs are
 * off because the copies would share them through hard links.
 */
const AS_WORKTREE = "[core]\nbare = false\nlogAllRefUpdates = false\ncheckStat = minimal\ntrustctime = false\n";

interface SetupOptions {
  commit: string;
  setup: string | undefined;
  sandboxed: boolean;
}

/** Checks out the commit from the existing `dirs.git`, runs the `setup` command, and returns the resulting baseline. */
export async function buildTemplate(
  dirs: WorktreeDirs,
  options: SetupOptions,
  sandbox: Sandbox,
  signal: AbortSignal,
): Promise<Baseline> {
  await Promise.all([mkdir(dirs.home), mkdir(dirs.tmp), appendFile(join(dirs.git, "config"), AS_WORKTREE)]);
  await checkOutCommit(options.commit, dirs.git, dirs.files, signal);
  // With the sandbox, `.git` is a mount point for the real git directory, read-only. Without the sandbox, commands get
  // a copy that the worker never reads.
  const dotGit = join(dirs.files, ".git");
  await (options.sandboxed ? mkdir(dotGit) : copyTree([dirs.git], dotGit, signal));
  const baseline = await initialBaseline(dirs, options.commit, signal);
  if (options.setup) {
    const { exitCode, output } = await sandbox.run(options.setup, dirs, signal, { network: "worker" });
    if (exitCode !== 0) {
      const what = `The \`setup\` command ${inlineCode(clip(options.setup, 200))} failed with exit code ${exitCode}.`;
      const shown = output.trim() && `\n${codeBlock(output.trim().slice(-SHOWN_CHARACTERS))}`;
      throw new JumpseatError("settings", `${what} Correct it, or what it needs, and try again.${shown}`);
    }
  }
  return advanceBaseline(dirs, baseline, signal);
}
