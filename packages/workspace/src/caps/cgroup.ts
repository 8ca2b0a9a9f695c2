import { randomUUID } from "node:crypto";
import { mkdir, readFile, rmdir, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { JumpseatError, messageOf, sleep } from "@jumpseat/core";
import { MEGABYTE, type Caps } from "./limits.ts";

/**
 * The operator delegates a cgroup by starting the worker in a child of it with this name. Write access alone is no sign
 * of delegation, because root can write to every cgroup.
 */
const WORKER_CGROUP = "jumpseat-worker";
const JOIN_AND_RUN = 'echo $$ > "$1/cgroup.procs" && shift && exec "$@"';
const REMOVAL_ATTEMPTS = 40;
const REMOVAL_PAUSE_MS = 50;

interface CommandCgroup {
  /** The start of a command line that runs the rest in this cgroup. */
  launcher: string[];
  exceededCap: () => Promise<keyof Caps | undefined>;
  remove: () => Promise<void>;
}

/** Finds the cgroup v2 that is delegated to the worker, if any, and enables its memory and process controllers. */
export async function delegatedCgroup(root = "/"): Promise<{ folder?: string; failureReason?: string }> {
  const membership = await readFile(join(root, "proc/self/cgroup"), "utf8").catch(() => "");
  const own = /^0::(.*)$/m.exec(membership)?.[1] ?? "";
  if (basename(own) !== WORKER_CGROUP) return {};
  const folder = join(root, "sys/fs/cgroup", dirname(own));
  try {
    await writeFile(join(folder, "cgroup.subtree_control"), "+memory +pids", { flag: "r+" });
    return { folder };
  } catch (error) {
    return { failureReason: messageOf(error) };
  }
}

/** Creates the cgroup for one command. */
export async function createCgroup(parent: string, caps: Caps): Promise<CommandCgroup> {
  const folder = join(parent, `command-${randomUUID()}`);
  const set = (name: string, value: number): Promise<void> => writeFile(join(folder, name), String(value));
  const hasEvent = async (name: string, event: RegExp): Promise<boolean> =>
    event.test(await readFile(join(folder, name), "utf8").catch(() => ""));
  try {
    await mkdir(folder);
    if (caps.commandProcesses) await set("pids.max", caps.commandProcesses);
    if (caps.commandMegabytes) {
      await set("memory.max", caps.commandMegabytes * MEGABYTE);
      // A kernel that does not account for swap lacks this file.
      await set("memory.swap.max", 0).catch(() => undefined);
    }
  } catch (cause) {
    await removeCgroup(folder);
    const message = "Jumpseat could not create a cgroup for a command. Its operator must check the delegation.";
    throw new JumpseatError("settings", message, { cause });
  }
  return {
    launcher: ["/bin/sh", "-c", JOIN_AND_RUN, "sh", folder],
    async exceededCap() {
      // `oom` counts this cgroup's own limit. `oom_kill` would also count a shortage of the whole service or host.
      if (await hasEvent("memory.events", /^oom [1-9]/m)) return "commandMegabytes";
      return caps.commandProcesses && (await hasEvent("pids.events", /^max [1-9]/m)) ? "commandProcesses" : undefined;
    },
    remove: () => removeCgroup(folder),
  };
}

/** A cgroup is busy until its killed processes are gone. One that is left behind goes when the service stops. */
async function removeCgroup(folder: string): Promise<void> {
  const isBusy = (error: NodeJS.ErrnoException): boolean => error.code === "EBUSY";
  for (let attempt = 0; attempt < REMOVAL_ATTEMPTS; attempt++) {
    if (!(await rmdir(folder).then(() => false, isBusy))) return;
    await sleep(REMOVAL_PAUSE_MS);
  }
}
