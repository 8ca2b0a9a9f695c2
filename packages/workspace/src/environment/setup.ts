import { mkdir } from "node:fs/promises";
import { clip, codeBlock, inlineCode, JumpseatError } from "@jumpseat/core";
import { checkOutCommit } from "../git/checkout.ts";
import { resetThrowawayGit } from "../git/throwaway.ts";
import { initialBaseline, advanceBaseline, type Baseline } from "../git/baseline.ts";
import type { WorktreeDirs, Sandbox } from "../sandbox/sandbox.ts";

const SHOWN_CHARACTERS = 3000;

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
  await Promise.all([mkdir(dirs.home), mkdir(dirs.tmp)]);
  await checkOutCommit(options.commit, dirs.git, dirs.files, signal);
  await resetThrowawayGit(dirs, options.commit, options.sandboxed, signal);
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
