import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { CommandResult } from "@jumpseat/core";
import type { WorktreeDirs } from "../sandbox/sandbox.ts";
import type { EnvironmentCommands } from "./commands.ts";

/** Runs a command in an empty worktree. `dirs.top` must exist. */
export async function probe(
  commands: EnvironmentCommands,
  command: string,
  dirs: WorktreeDirs,
  signal: AbortSignal,
): Promise<CommandResult> {
  await commands.createHome(dirs);
  for (const folder of [join(dirs.files, ".git"), ...Object.values(dirs)]) await mkdir(folder, { recursive: true });
  return commands.run(command, dirs, signal);
}
