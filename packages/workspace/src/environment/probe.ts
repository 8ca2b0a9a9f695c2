import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { CommandResult } from "@jumpseat/core";
import { throwawayGitDir } from "../git/throwaway.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import type { EnvironmentCommands } from "./commands.ts";

/** Runs a command in an empty worktree. `dirs.top` must exist. */
export async function probe(
  commands: EnvironmentCommands,
  command: string,
  dirs: WorktreeDirs,
  signal: AbortSignal,
): Promise<CommandResult> {
  await commands.createHome(dirs);
  const mounted = [join(dirs.files, ".git"), join(dirs.git, "objects"), throwawayGitDir(dirs), dirs.tmp];
  for (const folder of mounted) await mkdir(folder, { recursive: true });
  return commands.run(command, dirs, signal);
}
