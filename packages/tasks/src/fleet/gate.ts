import { count, hasCode, inlineCode, type Changes, type TaskContext, type Worktree } from "@jumpseat/core";
import { withWorktree } from "./assemble.ts";
import { judgeLint } from "./lint/index.ts";
import { owns } from "./plan/paths.ts";
import { step } from "./step.ts";
import type { Site, Track, Verdict } from "./types.ts";
import { verify, type Judgement } from "./verify.ts";

const NAMED = 20;

export interface Gate {
  site: Site;
  track: Track;
  /** The patches that the track started with. */
  ground: string[];
  isLint: boolean;
}

/** A pushed workflow runs with the repository's secrets before anyone has read it, so `.` does not cover those. */
export function mayChange({ paths }: Track, file: string): boolean {
  const isWorkflow = /^\.github\/(?:workflows|actions)\//i.test(file);
  return owns(isWorkflow ? paths.filter((path) => path.startsWith(".github")) : paths, file);
}

/**
 * Judges what the agent has left in its worktree. The checks run on a fresh copy with only the patch, so nothing that
 * the pull request would lack, such as a doctored file in `node_modules`, can help it pass.
 */
export async function passGate(
  context: TaskContext,
  gate: Gate,
  worktree: Worktree,
): Promise<{ changes: Changes; verdict: Verdict } | { complaint: string }> {
  const { site, track, ground } = gate;
  const changes = await worktree.changes().catch((error: unknown) => {
    if (hasCode(error, "too_large", "conflict")) return error;
    throw error;
  });
  if (changes instanceof Error) return { complaint: changes.message };

  const strays = changes.files.filter(({ path }) => !mayChange(track, path));
  await step(
    context,
    "Checking its paths",
    () => Promise.resolve(strays),
    ({ length }) => length === 0,
  );
  if (strays.length > 0) {
    const list = strays.slice(0, NAMED).map(({ path, status }) => `\n- ${inlineCode(path)} (${status})`);
    return { complaint: `It changed ${count(strays.length, "file")} outside its paths.${list.join("")}` };
  }
  const patches = changes.patch ? [...ground, changes.patch] : ground;
  const judgement = await withWorktree(context, site, patches, (fresh) => judge(context, gate, fresh, changes));
  return "complaint" in judgement ? judgement : { changes, ...judgement };
}

async function judge(context: TaskContext, gate: Gate, worktree: Worktree, changes: Changes): Promise<Judgement> {
  const { site, track, ground, isLint } = gate;
  const { lint } = site.recipe;
  if (isLint && lint) {
    const linting = (): Promise<string | undefined> =>
      withWorktree(context, site, ground, (before) => judgeLint({ worktree, before, lint, track, changes }));
    const complaint = await step(context, "Linting", linting, (found) => !found);
    if (complaint) return { complaint };
  }
  return verify(context, site, worktree);
}
