import { execFileSync } from "node:child_process";

function table() {
  return execFileSync("ps", ["-axo", "pid=,ppid=,stat=,args="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith("Z"))
    .map(([pid, parent, , ...args]) => ({ pid: Number(pid), parent: Number(parent), command: args.join(" ") }));
}

/** Every live process under `pid`. */
export function descendants(pid: number, all = table()) {
  return all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...descendants(child.pid, all)]);
}

export function isAlive(pid: number) {
  return table().some((entry) => entry.pid === pid);
}

/** The id of the Copilot runtime that a program has started. */
export function runtimeOf({ child }) {
  return descendants(child.pid).find(({ command }) => command.includes("copilot-runtime"))?.pid;
}

/** Sends SIGKILL, and ignores a process that has already exited. */
export function kill(pid: number) {
  try {
    process.kill(pid, "SIGKILL");
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}
