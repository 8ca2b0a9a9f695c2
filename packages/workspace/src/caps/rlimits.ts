import { existsSync, readFileSync } from "node:fs";
import { release } from "node:os";
import type { Caps } from "./limits.ts";

/** Only these are sure to be mounted in the sandbox. */
const PRLIMIT = ["/usr/bin/prlimit", "/bin/prlimit"];
/** The rlimit is above the cap, so that a poll can see the cap exceeded and name it. */
const HEADROOM = 2;

/**
 * The start of a command line that limits the number of processes. It must run inside the sandbox, where the limit
 * counts that user namespace alone. Before Linux 5.14 it would count all of the user's processes, so it is not set.
 */
export function processRlimit({ commandProcesses }: Caps): string[] {
  const prlimit = PRLIMIT.find((path) => existsSync(path));
  if (!commandProcesses || !prlimit || release().localeCompare("5.14", "en", { numeric: true }) < 0) return [];
  // Asking for more than the worker's own limit would fail.
  const own = /^Max processes +(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1] ?? Infinity;
  return [prlimit, `--nproc=${Math.min(HEADROOM * commandProcesses, Number(own))}`, "--"];
}
