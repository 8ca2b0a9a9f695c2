import { hasCode, type TaskContext } from "@jumpseat/core";
import { buildTargetOf, type CommandInputs } from "../progress.ts";
import { withStep } from "../step.ts";
import type { BuildTarget } from "../types.ts";
import { environmentOf, withWorktree, type WorktreePorts } from "../worktrees.ts";
import { nodeMismatches } from "./describe.ts";
import type { Trial } from "./discover.ts";

export type TrialPorts = WorktreePorts & Pick<TaskContext, "emit" | "askedAt">;

/**
 * Tries the discovered commands before any agent depends on them, and records what is missing or fails. It does so once
 * for each pass, so that a `retry` finds a toolchain that the operator has added.
 */
export async function tryDiscovery(context: TrialPorts, work: CommandInputs): Promise<void> {
  const { workspace, settings, askedAt } = context;
  const { discovery } = work;
  if (!discovery || discovery.trial?.askedAt === askedAt) return;
  const trial: Trial = { askedAt, missingTools: [], failures: {} };
  const target = (): BuildTarget => buildTargetOf(context, { ...work, discovery: { ...discovery, trial } });
  const tools = [...new Set(discovery.projects.flatMap((project) => project.tools))];
  const probe = probeCommand(tools);
  if (tools.length > 0)
    Object.assign(trial, parseProbe((await workspace.probe(environmentOf(settings, target()), probe)).stdout, tools));

  for (;;) {
    const source = target().commands.sources?.setup;
    if (!source || source === "settings") break;
    const install = (): Promise<string | undefined> => installError(context, target());
    const error = await withStep(context, "Installing dependencies", install, (failure) => !failure);
    if (!error) break;
    trial.failures[source] = error;
  }

  // A `setup` that someone wrote may have installed the toolchain itself.
  const source = target().commands.sources?.setup;
  const isLacking = trial.missingTools.length > 0 || nodeMismatches({ ...discovery, trial }).length > 0;
  if (isLacking && source && source !== "detected") {
    const { stdout } = await withWorktree(context, target(), [], (worktree) => worktree.run(probe));
    Object.assign(trial, parseProbe(stdout, tools));
  }
  discovery.trial = trial;
}

async function installError({ workspace, settings }: WorktreePorts, target: BuildTarget): Promise<string | undefined> {
  try {
    await workspace.prepare(target.origin, environmentOf(settings, target));
    return undefined;
  } catch (error) {
    if (hasCode(error, "settings", "too_large")) return error.message;
    throw error;
  }
}

/** Runs the tools that a version manager may stand in for, because its shim is found even where it cannot work. */
function probeCommand(tools: string[]): string {
  const runs: Partial<Record<string, string>> = { cargo: "cargo -V", python3: "python3 -V", go: "go version" };
  const probes = tools.map((tool) => `${runs[tool] ?? `command -v ${tool}`} > /dev/null || echo no ${tool}`);
  return ["cd /", ...probes, "node --version"].join("\n");
}

function parseProbe(stdout: string, tools: string[]): Pick<Trial, "missingTools" | "nodeVersion"> {
  const lines = stdout.split("\n");
  return {
    missingTools: tools.filter((tool) => lines.includes(`no ${tool}`)),
    nodeVersion: /^v(\d\S*)/m.exec(stdout)?.[1],
  };
}
