import { appendFile, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { clip, codeBlock, inlineCode, JumpseatError } from "@jumpseat/core";
import { unpack } from "./checkout.ts";
import { copyTree } from "./disk.ts";
import { firstMark, nextMark, type Mark } from "./mark.ts";
import type { Place, Sandbox } from "./sandbox.ts";

const SHOWN_CHARACTERS = 3000;
/** Lets commands use git in a copy, whose files have new inodes. A reflog would be shared between the copies. */
const AS_WORKTREE = "[core]\nbare = false\nlogAllRefUpdates = false\ncheckStat = minimal\ntrustctime = false\n";

interface Plan {
  commit: string;
  setup: string | undefined;
  sandboxed: boolean;
}

/** Turns a place that has only its git directory into a template. */
export async function setUp(place: Place, plan: Plan, sandbox: Sandbox, signal: AbortSignal): Promise<Mark> {
  await Promise.all([mkdir(place.home), mkdir(place.tmp), appendFile(join(place.git, "config"), AS_WORKTREE)]);
  await unpack(plan.commit, place.git, place.files, signal);
  // The sandbox mounts git's directory here, read-only. Without it, commands get a copy that the worker never reads.
  const dotGit = join(place.files, ".git");
  await (plan.sandboxed ? mkdir(dotGit) : copyTree([place.git], dotGit, signal));
  const mark = await firstMark(place, plan.commit, signal);
  if (plan.setup) {
    const { exitCode, output } = await sandbox.run(plan.setup, place, signal, { network: true });
    if (exitCode !== 0) {
      const what = `The \`setup\` command ${inlineCode(clip(plan.setup, 200))} failed with exit code ${exitCode}.`;
      const shown = output.trim() && `\n${codeBlock(output.trim().slice(-SHOWN_CHARACTERS))}`;
      throw new JumpseatError("settings", `${what} Correct it, or what it needs, and try again.${shown}`);
    }
  }
  return nextMark(place, mark, signal);
}
