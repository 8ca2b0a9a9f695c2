import { constants } from "node:os";
import { SECOND, type CommandResult } from "@jumpseat/core";
import { spawnSupervised, type LaunchSpec } from "./spawn-supervised.ts";

const MAX_OUTPUT_MEGABYTES = 32;
const HEAD_BYTES = 10_000;
const TAIL_BYTES = 20_000;
const SIGNAL_EXIT_BASE = 128;
/**
 * How long to wait for output after the program exits. Without the sandbox, a process that has left the process group
 * could keep the pipes open forever.
 */
const DRAIN_MS = 2 * SECOND;

/** Runs a program with limits on its time and output, and then kills anything left in its process group. */
export async function runCommand(launch: LaunchSpec, signal: AbortSignal, seconds?: number): Promise<CommandResult> {
  signal.throwIfAborted();
  const child = spawnSupervised(launch);
  const both: Buffer[] = [];
  const stdout: Buffer[] = [];
  let remaining = MAX_OUTPUT_MEGABYTES * 1024 * 1024;
  let limit: string | undefined;

  const kill = (): void => killGroup(child.pid);
  function killAtLimit(reached: string): void {
    if (limit === undefined && child.exitCode === null) kill();
    limit ??= reached;
  }
  function keep(chunk: Buffer, ...lists: Buffer[][]): void {
    if ((remaining -= chunk.length) < 0) killAtLimit(`${MAX_OUTPUT_MEGABYTES} MB of output`);
    else for (const list of lists) list.push(chunk);
  }
  child.stdout.on("data", (chunk: Buffer) => keep(chunk, both, stdout));
  child.stderr.on("data", (chunk: Buffer) => keep(chunk, both));

  let timer = seconds === undefined ? undefined : setTimeout(() => killAtLimit(`${seconds} s`), seconds * SECOND);
  signal.addEventListener("abort", kill);
  child.once("exit", () => {
    kill();
    clearTimeout(timer);
    timer = setTimeout(() => [child.stdout, child.stderr].forEach((stream) => stream.destroy()), DRAIN_MS);
  });
  const status = await new Promise<number>((resolve, reject) => {
    child.once("error", reject);
    child.once("close", (code, name) => resolve(code ?? SIGNAL_EXIT_BASE + constants.signals[name ?? "SIGKILL"]));
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener("abort", kill);
  });

  signal.throwIfAborted();
  const note = limit === undefined ? "" : `\n[Ended at the limit of ${limit}.]`;
  return {
    exitCode: limit === undefined ? status : SIGNAL_EXIT_BASE + constants.signals.SIGKILL,
    output: truncateMiddle(Buffer.concat(both)) + note,
    stdout: Buffer.concat(stdout).toString(),
  };
}

function killGroup(leader: number | undefined): void {
  try {
    if (leader !== undefined) process.kill(-leader, "SIGKILL");
  } catch {
    // The process group has already exited.
  }
}

function truncateMiddle(output: Buffer): string {
  const omitted = output.length - HEAD_BYTES - TAIL_BYTES;
  if (omitted <= 0) return output.toString();
  const gap = `\n[${omitted.toLocaleString("en")} bytes left out.]\n`;
  return output.toString("utf8", 0, HEAD_BYTES) + gap + output.toString("utf8", output.length - TAIL_BYTES);
}
