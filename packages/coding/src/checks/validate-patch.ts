import { count, hasCode, inlineCode, type BaseCommit, type Changes, type Worktree } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { validateLintBatch, type Exclusions } from "../lint/index.ts";
import { owns } from "../plan/paths.ts";
import { withStep } from "../step.ts";
import type { BuildTarget, Track, Verdict } from "../types.ts";
import { withWorktree } from "../worktrees.ts";
import { describeBuildProducts, withoutBuildProducts } from "./build-products.ts";
import { verify, type CheckPorts, type CheckResult } from "./verify.ts";

const MAX_FILES_LISTED = 20;
export const WORKFLOW = /^\.github\/(?:workflows|actions)\//i;
const WORKFLOW_REASON =
  "A pushed workflow or action runs with the repository's secrets before anyone has reviewed it, " +
  "so only a `fleet` whose plan names its path may change one.";

/** What a track's patch is validated against. */
export interface PatchScope {
  buildTarget: BuildTarget;
  track: Track;
  /** The patches that the track started with. */
  basePatches: string[];
  isLint: boolean;
  /** What the requester has left out of a lint fleet. */
  exclusions?: Exclusions;
  /** For a merge: its second parent, and a check that gives the reason why its conflicts are not resolved. */
  merge?: { base: BaseCommit; check: (worktree: Worktree, changes: Changes) => Promise<string | undefined> };
}

/**
 * Whether a track may change a file. Workflows and actions need an explicit `.github` path, and `.` does not cover
 * them, because a pushed workflow runs with the repository's secrets before anyone has reviewed it.
 */
export function mayChange({ paths }: Track, file: string): boolean {
  return owns(WORKFLOW.test(file) ? paths.filter((path) => path.startsWith(".github")) : paths, file);
}

/** Why a track may not change a file, in words for its agent. Undefined if it may. */
export function denyReason(track: Track, file: string): string | undefined {
  if (mayChange(track, file)) return undefined;
  const why = WORKFLOW.test(file)
    ? `${WORKFLOW_REASON} Leave it as it is, and describe the change that it needs in your last message.`
    : `You own: ${track.paths.join(", ")}`;
  return `${file} is not yours to change. ${why}`;
}

/**
 * Validates the agent's changes: their paths, the linter for a lint batch, and `verify`. The checks run in a fresh
 * worktree with only the patches applied, so a file that the pull request would not contain, such as an edited one in
 * `node_modules`, cannot help them pass.
 */
export async function validatePatch(
  context: CheckPorts,
  scope: PatchScope,
  worktree: Worktree,
): Promise<{ changes: Changes; verdict: Verdict; buildProducts: string[] } | { failureReason: string }> {
  const { buildTarget, track, basePatches } = scope;
  const found = await worktree.changes().catch((error: unknown) => {
    if (hasCode(error, "too_large", "conflict")) return error;
    throw error;
  });
  if (found instanceof Error) return { failureReason: found.message };
  const { changes, buildProducts } = await withoutBuildProducts(context, scope, worktree, found);

  const outOfScope = changes.files.filter(({ path }) => !mayChange(track, path));
  await withStep(
    context,
    "Checking its paths",
    () => Promise.resolve(outOfScope),
    ({ length }) => length === 0,
  );
  if (outOfScope.length > 0) {
    const list = outOfScope.slice(0, MAX_FILES_LISTED).map(({ path, status }) => `\n- ${inlineCode(path)} (${status})`);
    const why = outOfScope.some(({ path }) => WORKFLOW.test(path)) ? `\n\n${WORKFLOW_REASON}` : "";
    return { failureReason: `It changed ${count(outOfScope.length, "file")} outside its paths.${list.join("")}${why}` };
  }
  const patches = changes.patch ? [...basePatches, changes.patch] : basePatches;
  const checked = await withWorktree(context, buildTarget, patches, (fresh) =>
    runChecks(context, scope, fresh, changes),
  );
  if ("verdict" in checked) return { changes, buildProducts, ...checked };
  return { failureReason: paragraphs(checked.failureReason, describeBuildProducts(buildProducts)) };
}

async function runChecks(
  context: CheckPorts,
  scope: PatchScope,
  worktree: Worktree,
  changes: Changes,
): Promise<CheckResult> {
  const { buildTarget, track, basePatches, isLint, exclusions, merge } = scope;
  const unresolved = await merge?.check(worktree, changes);
  if (unresolved) return { failureReason: unresolved };
  const { lint } = buildTarget.commands;
  if (isLint && lint) {
    const linting = (): Promise<string | undefined> =>
      withWorktree(context, buildTarget, basePatches, (before) =>
        validateLintBatch({ worktree, before, lint, exclusions, track, changes }),
      );
    const failureReason = await withStep(context, "Linting", linting, (found) => !found);
    if (failureReason) return { failureReason };
  }
  return verify(context, buildTarget, worktree, merge?.base);
}
