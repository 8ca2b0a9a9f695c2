export const MEGABYTE = 1024 * 1024;

/** The settings under `limits` of the same names. A cap that is zero or absent is off. */
export interface Caps {
  commandMegabytes?: number;
  /** Threads count as processes, as they do for the kernel. */
  commandProcesses?: number;
  worktreeMegabytes?: number;
}

const UNITS: Record<keyof Caps, string> = {
  commandMegabytes: "MB of memory",
  commandProcesses: "processes and threads",
  worktreeMegabytes: "MB of disk",
};

/** A cap's value with its unit, such as "4,096 MB of memory". */
export function capValue(cap: keyof Caps, caps: Caps): string {
  return `${(caps[cap] ?? 0).toLocaleString("en")} ${UNITS[cap]}`;
}

export function describeCap(cap: keyof Caps, caps: Caps): string {
  return `${capValue(cap, caps)} (limits.${cap} in jumpseat.yml)`;
}
