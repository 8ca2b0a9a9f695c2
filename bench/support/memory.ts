import { readFileSync } from "node:fs";
import { descendants } from "../../test/support/processes.ts";
import type { Program } from "../../test/support/program.ts";

export interface MemoryUsage {
  /** Counts a page that is shared, such as a library's, in full for each process that maps it. */
  rss: number;
  /** Divides a shared page among the processes that map it. */
  pss: number;
  /** The highest RSS so far. */
  peak: number;
}

/** The bytes held by a program and all that it has started, which for `start` is the runtime and Redis. */
export function memoryOf({ child }: Program): Record<"all" | "node" | "runtime" | "redis", MemoryUsage> {
  const others = descendants(child.pid);
  const named = (name) => others.filter(({ command }) => name.test(command));
  return {
    all: sum([child, ...others]),
    node: sum([child]),
    runtime: sum(named(/copilot-runtime/)),
    redis: sum(named(/(redis|valkey)-server/)),
  };
}

function sum(processes: { pid: number }[]): MemoryUsage {
  const total = (file, field) => processes.reduce((bytes, { pid }) => bytes + read(pid, file, field), 0);
  return { rss: total("smaps_rollup", "Rss"), pss: total("smaps_rollup", "Pss"), peak: total("status", "VmHWM") };
}

function read(pid: number, file: string, field: string): number {
  try {
    const text = readFileSync(`/proc/${pid}/${file}`, "utf8");
    return 1024 * Number(new RegExp(`^${field}:\\s+(\\d+)`, "m").exec(text)?.[1] ?? 0);
  } catch (error) {
    if (process.platform !== "linux")
      throw new Error("Memory is read from /proc, which needs Linux.", { cause: error });
    // The process has exited: a short-lived child, such as the one that Redis forks to rewrite its log.
    return 0;
  }
}
