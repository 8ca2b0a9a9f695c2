/**
 * Runs repository code (`setup`, `verify`, the linter and an agent's shell) in bubblewrap. Each command gets a new
 * sandbox, with its own namespaces and no capabilities.
 *
 * Mounted: the worktree at /workspace, a throwaway git directory, and its own HOME and /tmp, all writable and kept
 * between commands. Read-only: git's history, and the host's toolchain, which `toolchain.ts` selects.
 *
 * Hidden: the rest of the host. The worker's home, working directory and data directories are masked even when they
 * are inside a mounted folder. The environment is built from scratch, so the worker's tokens are not in it.
 *
 * Network: only a private loopback, unless the command is given the allow-list or the worker's own network
 * (`network/network.ts`).
 *
 * How it ends: all of its processes are killed when the command exits, reaches a limit, or is aborted
 * (`run-command.ts`, `caps/`), and when the worker dies (`spawn-supervised.ts`).
 *
 * With the sandbox turned off, a command keeps the clean environment and the limits, but is not isolated.
 */

import { delimiter } from "node:path";
import { clip, inlineCode, JumpseatError, type CommandResult, type EnvironmentSettings } from "@jumpseat/core";
import { CappedRunner } from "../caps/caps.ts";
import type { Caps } from "../caps/limits.ts";
import { processRlimit } from "../caps/rlimits.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import { gitMounts } from "../git/throwaway.ts";
import { homePath, homeVariables } from "./home.ts";
import { SandboxNetwork, type NetworkAccess, type NetworkLaunch, type NetworkOptions } from "../network/network.ts";
import { runCommand } from "./run-command.ts";
import type { LaunchSpec } from "./spawn-supervised.ts";
import { assertFoldersExist, findProgram, searchPath, toolchain, type Toolchain } from "./toolchain.ts";

const WORKSPACE = "/workspace";
const HOME = "/sandbox-home";
const PROBE_SECONDS = 20;
const MAX_COMMAND_BYTES = 100_000;
/** `NO_COLOR` is left unset, as in CI, because it fails the tests of programs that honour it. */
const ENV = { CI: "true", LANG: "C.UTF-8", TERM: "dumb" };
const ISOLATION = [
  ...["--unshare-all", "--unshare-user", "--cap-drop", "ALL", "--die-with-parent", "--as-pid-1"],
  ...["--proc", "/proc", "--dev", "/dev"],
];
/**
 * The sandbox's PID 1. It stays in the process group that the worker kills, and when it exits the kernel kills the rest
 * of the namespace. The command runs in a new session, so it cannot signal that group's processes outside the sandbox.
 */
const INIT = ["/bin/sh", "-c", 'setsid "$@"; exit $?', "sh"];

interface RunOptions extends Pick<EnvironmentSettings, "env" | "path"> {
  network?: NetworkAccess;
}

export interface SandboxOptions extends Caps, NetworkOptions {
  /** If false, repository code runs with all of the worker's privileges. */
  sandbox: boolean;
  /** How long one command may take. */
  commandSeconds: number;
  /** Additional host paths to mount read-only. */
  sandboxPaths: string[];
}

/** Runs shell commands in a worktree. `reserved` lists the worker's own folders, which are hidden from them. */
export class Sandbox {
  readonly #runner: CappedRunner;
  #toolchain?: Toolchain;
  #network?: SandboxNetwork;

  constructor(
    private readonly options: SandboxOptions,
    private readonly reserved: string[],
  ) {
    this.#runner = new CappedRunner(options);
  }

  get isEnabled(): boolean {
    return this.options.sandbox;
  }

  /** Throws if no sandbox can be created. Only success is cached, so fixing the host does not require a restart. */
  async check(): Promise<void> {
    if (!this.options.sandbox || this.#toolchain) return;
    const failureReason = await diagnoseSandbox();
    if (failureReason !== undefined) throw new JumpseatError("settings", failureReason);
    this.#toolchain = toolchain(this.options.sandboxPaths, this.reserved);
  }

  async run(
    command: string,
    dirs: WorktreeDirs,
    signal: AbortSignal,
    { network: access = "none", env, path = [] }: RunOptions = {},
  ): Promise<CommandResult> {
    if (command.includes("\0") || Buffer.byteLength(command) > MAX_COMMAND_BYTES) {
      throw new JumpseatError("usage", "A command cannot hold a NUL character or be over 100 kB. Put it in a file.");
    }
    await this.check();
    const tools = this.#toolchainWith(path);
    const home = tools ? HOME : dirs.home;
    // Commands can write to HOME, so its programs join PATH only after `INIT` has found its own.
    const setPath = ["env", `PATH=${[...homePath(home), ...this.searchPath(path)].join(delimiter)}`];
    const rlimit = tools ? processRlimit(this.options) : [];
    const shell = [...rlimit, ...setPath, findProgram("bash") ? "bash" : "sh", "-c", "--", command];
    this.#network ??= new SandboxNetwork(this.options);
    return this.#network.use(access, dirs.top, (network) => {
      const launch = tools ? sandboxedLaunch(shell, dirs, network, tools) : unsandboxedLaunch(shell, dirs, network);
      launch.env = { ...launch.env, ...homeVariables(home), ...env };
      return this.#runner.run(launch, dirs, signal);
    });
  }

  /** The host's folders on a command's PATH, given a repository's `path`. Call `check` first. */
  searchPath(first: string[] = []): string[] {
    return this.#toolchainWith(first)?.path.split(delimiter) ?? [...first, ...searchPath()];
  }

  #toolchainWith(first: string[]): Toolchain | undefined {
    if (first.length === 0) return this.#toolchain;
    assertFoldersExist(first);
    return this.#toolchain && toolchain(this.options.sandboxPaths, this.reserved, first);
  }
}

function sandboxedLaunch(
  shell: string[],
  dirs: WorktreeDirs,
  network: NetworkLaunch,
  { mounts, path }: Toolchain,
): LaunchSpec {
  const argv = [
    ...[findProgram("bwrap") ?? "bwrap", ...ISOLATION],
    ...["--bind", dirs.tmp, "/tmp", ...mounts, ...network.mounts],
    ...["--bind", dirs.home, HOME, "--bind", dirs.files, WORKSPACE, ...gitMounts(dirs, WORKSPACE)],
    ...["--remount-ro", "/", "--chdir", WORKSPACE, "--", ...INIT, ...network.launcher, ...shell],
  ];
  return { argv, cwd: "/", env: { ...ENV, ...network.env, PATH: path, TMPDIR: "/tmp" } };
}

function unsandboxedLaunch(shell: string[], { top, files, tmp }: WorktreeDirs, network: NetworkLaunch): LaunchSpec {
  const env = { ...ENV, ...network.env, PATH: process.env.PATH, TMPDIR: tmp };
  return { argv: shell, cwd: files, env: { ...env, GIT_CEILING_DIRECTORIES: top } };
}

/** Tries to create a sandbox. Returns undefined on success, or a message that gives the cause and the fix. */
export async function diagnoseSandbox(): Promise<string | undefined> {
  const reason = await probeSandbox();
  const optOut = "To run trusted repositories without one, the operator can set `JUMPSEAT_SANDBOX=off`.";
  return reason && `Repository code runs only in a sandbox, and ${reason} ${optOut}`;
}

async function probeSandbox(): Promise<string | undefined> {
  if (process.platform !== "linux") return "that needs Linux. Run the worker in a Linux container or virtual machine.";
  const bwrap = findProgram("bwrap");
  if (!bwrap) return "bubblewrap is not installed. Run `scripts/setup`, or install the `bubblewrap` package.";
  const { mounts, path } = toolchain([], []);
  const launch = { argv: [bwrap, ...ISOLATION, ...mounts, "--", ...INIT, "true"], env: { PATH: path } };
  const { exitCode, output } = await runCommand(launch, new AbortController().signal, PROBE_SECONDS);
  if (exitCode === 0) return undefined;
  const hint = "Allow it to make user namespaces: `docs/sandbox.md` says how, for Ubuntu's AppArmor and containers.";
  return `bubblewrap cannot make one here: ${inlineCode(clip(output.trim(), 200))}. ${hint}`;
}
