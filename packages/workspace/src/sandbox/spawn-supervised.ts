import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { devNull } from "node:os";

/**
 * A shell script that runs a program and kills its whole process group if standard input closes first. The kernel
 * closes that pipe when the worker dies, so the program and its children do not survive even a `kill -9` of the worker.
 */
const SUPERVISOR_SCRIPT = `exec 3<&0 <"$1"
shift
{ read -r _ <&3; kill -s KILL 0; } >/dev/null 2>&1 &
"$@" 3<&-
status=$?
{ kill $!; wait $!; } 2>/dev/null
exit $status`;

export interface LaunchSpec {
  argv: string[];
  env: NodeJS.ProcessEnv;
  cwd?: string;
  /** A file for the program's standard input. */
  input?: string;
}

/** Spawns a program that dies with the worker, in a new process group. Destroying its `stdin` kills the group. */
export function spawnSupervised({ argv, env, cwd, input = devNull }: LaunchSpec): ChildProcessWithoutNullStreams {
  return spawn("/bin/sh", ["-c", SUPERVISOR_SCRIPT, "sh", input, ...argv], { cwd, env, detached: true });
}
