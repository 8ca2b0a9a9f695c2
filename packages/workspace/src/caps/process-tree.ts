import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { MEGABYTE, type Caps } from "./limits.ts";

interface ProcessUsage {
  pid: string;
  threads: number;
  /** Resident and swapped memory. Mapped files are left out, because the kernel can drop them. */
  bytes: number;
}

/** False outside Linux, and on a kernel built without `CONFIG_PROC_CHILDREN`. */
export function canListChildren(): boolean {
  return existsSync(`/proc/self/task/${process.pid}/children`);
}

/** The cap that a process and its descendants exceed now. In the sandbox, an orphan remains a descendant. */
export async function exceededCap(root: number, caps: Caps): Promise<keyof Caps | undefined> {
  if (!caps.commandMegabytes && !caps.commandProcesses) return undefined;
  const tree = await usageOf(String(root));
  if (caps.commandProcesses && sum(tree.map(({ threads }) => threads)) > caps.commandProcesses) {
    return "commandProcesses";
  }
  const allowed = (caps.commandMegabytes ?? 0) * MEGABYTE;
  if (allowed === 0 || sum(tree.map(({ bytes }) => bytes)) <= allowed) return undefined;
  // That sum counts a page once for each forked process that shares it. The exact figure is slower to read.
  return sum(await Promise.all(tree.map(proportionalBytes))) > allowed ? "commandMegabytes" : undefined;
}

async function usageOf(root: string): Promise<ProcessUsage[]> {
  const tree: ProcessUsage[] = [];
  const pids = new Set([root]);
  for (const pid of pids) {
    const [status, threads] = await Promise.all([read(pid, "status"), readdir(`/proc/${pid}/task`).catch(() => [])]);
    tree.push({ pid, threads: threads.length, bytes: bytesIn(status, /^(?:RssAnon|RssShmem|VmSwap):\s+(\d+)/gm) });
    const children = await Promise.all(threads.map((thread) => read(pid, `task/${thread}/children`)));
    for (const child of children.join(" ").match(/\d+/g) ?? []) pids.add(child);
  }
  return tree;
}

async function proportionalBytes({ pid, bytes }: ProcessUsage): Promise<number> {
  const rollup = await read(pid, "smaps_rollup");
  if (rollup === "") return existsSync(`/proc/${pid}`) ? bytes : 0;
  return Math.min(bytes, bytesIn(rollup, /^(?:Pss|SwapPss):\s+(\d+)/gm));
}

/** A process may end at any moment, and then reads as empty. */
const read = (pid: string, name: string): Promise<string> => readFile(`/proc/${pid}/${name}`, "utf8").catch(() => "");
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const bytesIn = (text: string, kilobytes: RegExp): number =>
  sum([...text.matchAll(kilobytes)].map(([, value]) => Number(value) * 1024));
