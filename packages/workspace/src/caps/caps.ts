/**
 * Caps a command's memory and processes, and its worktree's disk space.
 *
 * In a delegated cgroup the kernel enforces the first two. Elsewhere the worker polls the command's processes, and an
 * rlimit stops a burst of forks between two polls. Memory gets no rlimit, because those count address space, of which
 * sanitizers and some runtimes reserve terabytes.
 */

import type { CommandResult } from "@jumpseat/core";
import { runCommand, type LimitCheck } from "../sandbox/run-command.ts";
import type { WorktreeDirs } from "../files/worktree-dirs.ts";
import type { LaunchSpec } from "../sandbox/spawn-supervised.ts";
import { createCgroup, delegatedCgroup } from "./cgroup.ts";
import { diskCheck } from "./disk-check.ts";
import { describeCap, type Caps } from "./limits.ts";
import { exceededCap } from "./process-tree.ts";

export class CappedRunner {
  /** A worktree's disk use is tracked across its commands. */
  readonly #diskChecks = new WeakMap<WorktreeDirs, ReturnType<typeof diskCheck>>();
  #parentCgroup?: ReturnType<typeof delegatedCgroup>;

  constructor(private readonly caps: Caps & { commandSeconds: number }) {}

  async run(launch: LaunchSpec, dirs: WorktreeDirs, signal: AbortSignal): Promise<CommandResult> {
    const { caps } = this;
    const { folder } = await (this.#parentCgroup ??= delegatedCgroup());
    const cgroup = folder === undefined ? undefined : await createCgroup(folder, caps);
    const isDiskFull = this.#diskChecks.get(dirs) ?? diskCheck(dirs, caps.worktreeMegabytes);
    this.#diskChecks.set(dirs, isDiskFull);
    const checks: LimitCheck[] = [
      async ({ pid, hasEnded }) => {
        const cap = await (cgroup ? cgroup.exceededCap() : hasEnded ? undefined : exceededCap(pid, caps));
        return cap && describeCap(cap, caps);
      },
      async ({ hasEnded }) =>
        (await isDiskFull(hasEnded, signal)) ? describeCap("worktreeMegabytes", caps) : undefined,
    ];
    const argv = [...(cgroup?.launcher ?? []), ...launch.argv];
    return runCommand({ ...launch, argv }, signal, caps.commandSeconds, checks).finally(cgroup?.remove);
  }
}
