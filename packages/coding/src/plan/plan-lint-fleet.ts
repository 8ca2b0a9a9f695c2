import { isDeepStrictEqual } from "node:util";
import { inlineCode, JumpseatError } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { verifyDigest } from "../checks/stale-verdict.ts";
import { verify, type CheckPorts } from "../checks/verify.ts";
import { reportEnvironment } from "../environment/describe.ts";
import { discover } from "../environment/discover.ts";
import { tryDiscovery, type TrialPorts } from "../environment/trial.ts";
import {
  beginLint,
  LintNames,
  NO_EXCLUSIONS,
  parseLintRevision,
  type Exclusions,
  type LintState,
} from "../lint/index.ts";
import { buildTargetOf, patchKey, type CommandInputs, type FleetProgress } from "../progress.ts";
import { checkoutBase, initialProgress, type CheckoutPorts } from "../start.ts";
import { withStep } from "../step.ts";
import { withWorktree } from "../worktrees.ts";
import { owns } from "./paths.ts";

type LintPlan = Pick<FleetProgress, "plan" | "lint" | "from" | "results">;

const NOTHING_LEFT = new JumpseatError("usage", "That would leave nothing to fix. Reply “no” to cancel the plan.");

/** Plans `fleet lint`: runs the linter and its autofix, and splits the remaining problems into tracks. */
export async function planLintFleet(
  context: CheckoutPorts & CheckPorts & TrialPorts,
  repoName?: string,
): Promise<FleetProgress> {
  const { origin, files } = await checkoutBase(context, repoName);
  const discovery = await discover(context, origin.repo, files);
  await tryDiscovery(context, { origin, discovery });
  const planned = await planBatches(context, { origin, discovery });
  // With nothing to do, there is nothing to approve.
  const approved = planned.plan.tracks.length === 0;
  return { ...initialProgress(origin, "Clear the lint backlog", planned.plan), ...planned, discovery, approved };
}

/** Applies a reply to a lint plan that awaits approval. Other exclusions mean a new autofix and new batches. */
export async function reviseLintPlan(
  context: CheckPorts,
  progress: FleetProgress,
  { before, after, batches, exclusions: earlier = NO_EXCLUSIONS }: LintState,
  reply: string,
): Promise<FleetProgress> {
  const { origin, discovery } = progress;
  const files = await (await context.workspace.checkout(origin.repo, origin.branch)).list();
  const rules = [...before, ...after].map(([rule]) => rule);
  const names = new LintNames(unique(rules, earlier.rules), unique(files, ...batches.map((batch) => batch.files)));
  const { exclude, include, notes: added, clearsNotes } = parseLintRevision(reply, names);

  const revise = (kind: keyof Exclusions): string[] =>
    unique(earlier[kind], exclude[kind]).filter((name) => !include[kind].includes(name));
  const exclusions = { rules: revise("rules"), paths: revise("paths") };
  const covered = include.paths.find((path) => owns(exclusions.paths, path));
  if (covered)
    throw new JumpseatError("usage", `${inlineCode(covered)} is part of a path that is left out. Include all of that.`);
  const texts = clearsNotes ? [] : progress.notes.map(({ text }) => text);
  const notes = unique(texts, added).map((text) => ({ text }));
  if (isDeepStrictEqual(exclusions, earlier)) return { ...progress, notes };

  const planned = await planBatches(context, { origin, discovery }, exclusions);
  if (planned.plan.tracks.length === 0) throw NOTHING_LEFT;
  return { ...progress, ...planned, notes };
}

/** The autofix's patch, if any, is recorded as track 1, already passed. */
async function planBatches(context: CheckPorts, inputs: CommandInputs, exclusions?: Exclusions): Promise<LintPlan> {
  const { origin, discovery } = inputs;
  const buildTarget = buildTargetOf(context, inputs);
  const { commands } = buildTarget;
  const { lint } = commands;
  if (!lint) {
    const hint = "Its operator can add `lint: { command: npx eslint . --format json }` under `repos` in jumpseat.yml.";
    const cause = `Jumpseat knows no linter for ${inlineCode(origin.repo.name)} that can run here. ${hint}`;
    throw new JumpseatError("settings", paragraphs(cause, ...reportEnvironment(commands, discovery).data.notes));
  }
  const { state, autofix, plan } = await withStep(context, "Linting", () =>
    beginLint((patches, work) => withWorktree(context, buildTarget, patches, work), lint, exclusions),
  );
  if (!autofix.patch) return { plan, lint: state, from: 1, results: {} };

  // Verify the autofix now. Every batch starts from this patch, and would otherwise fail for whatever it breaks.
  const checked = commands.verify
    ? await withWorktree(context, buildTarget, [autofix.patch], (worktree) => verify(context, buildTarget, worktree))
    : { verdict: "none" as const };
  if ("failureReason" in checked) {
    const hint = "Its operator can narrow or remove `lint.fix` in jumpseat.yml.";
    const cause = `Nothing was pushed. After the linter's own fix, ${checked.failureReason}`;
    throw new JumpseatError("settings", paragraphs(cause, hint));
  }
  await context.kv.set(patchKey(context.id), autofix.patch);
  const files = autofix.files.map(({ path }) => path);
  const title = "Apply the linter's own fixes";
  const tracks = [{ number: 1, title, objective: title, paths: files, after: [] }, ...plan.tracks];
  const work = {
    summary: "",
    files,
    patch: context.id,
    ...checked,
    verifiedWith: verifyDigest(buildTarget),
    base: origin.commit,
  };
  return { plan: { ...plan, tracks }, lint: state, from: 2, results: { 1: { state: "passed", work } } };
}

function unique(...lists: string[][]): string[] {
  return [...new Set(lists.flat())];
}
