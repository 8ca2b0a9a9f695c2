import { constants } from "node:os";
import { stripVTControlCharacters } from "node:util";
import { SECOND, sleep, type CommandResult } from "@jumpseat/core";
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
const POLL_MS = 250;

/** Names a limit that a program has exceeded. It is called while the program runs, and once after it has ended. */
export type LimitCheck = (program: { pid: number; hasEnded: boolean }) => Promise<string | undefined>;

/** Runs a program within its limits, and then kills anything left in its process group. */
export async function runCommand(
  launch: LaunchSpec,
  signal: AbortSignal,
  seconds?: number,
  checks: LimitCheck[] = [],
): Promise<CommandResult> {
  signal.throwIfAborted();
  const child = spawnSupervised(launch);
  const both: Buffer[] = [];
  const stdout: Buffer[] = [];
  let remaining = MAX_OUTPUT_MEGABYTES * 1024 * 1024;
  let limit: string | undefined;

  const kill = (): void => killGroup(child.pid);
  function killAtLimit(reached: string): void {
    if (limit === undefined && child.exitCode === null && child.signalCode === null) kill();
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
  const closed = new AbortController();
  const polls = Promise.allSettled(checks.map((check) => poll(check, child.pid, closed.signal, killAtLimit)));
  const status = await new Promise<number>((resolve, reject) => {
    child.once("error", reject);
    child.once("close", (code, name) => resolve(code ?? SIGNAL_EXIT_BASE + constants.signals[name ?? "SIGKILL"]));
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener("abort", kill);
    closed.abort();
  });
  await polls;

  signal.throwIfAborted();
  const note = limit === undefined ? "" : `\n[Ended at the limit of ${limit}.]`;
  return {
    exitCode: limit === undefined ? status : SIGNAL_EXIT_BASE + constants.signals.SIGKILL,
    output: stripVTControlCharacters(truncateMiddle(Buffer.concat(both))) + note,
    stdout: Buffer.concat(stdout).toString(),
  };
}

async function poll(
  check: LimitCheck,
  pid: number | undefined,
  closed: AbortSignal,
  onExceeded: (limit: string) => void,
): Promise<void> {
  if (pid === undefined) return;
  for (let hasEnded = false; !hasEnded;) {
    await sleep(POLL_MS, closed).catch(() => undefined);
    hasEnded = closed.aborted;
    // A check can fail when the host is short of processes or files, which is when the next one is needed most.
    const limit = await check({ pid, hasEnded }).catch(() => undefined);
    if (limit !== undefined) onExceeded(limit);
  }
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
