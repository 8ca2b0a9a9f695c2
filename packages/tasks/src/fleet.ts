import { inlineCode, JumpseatError, parseRepo, type TaskResult, type Task, type TaskContext } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { handlePlanResponse, presentPlan, type ApprovalState } from "@jumpseat/coding";
import { withWorktree } from "@jumpseat/coding";
import { initialProgress, subscribeToThread, checkoutBase } from "@jumpseat/coding";
import { beginLint } from "@jumpseat/coding";
import { checkAgents, readAgents } from "@jumpseat/coding";
import { parsePlan } from "@jumpseat/coding";
import { proposePlan } from "@jumpseat/coding";
import { patchKey, progressKey, type FleetProgress } from "@jumpseat/coding";
import { withStep } from "@jumpseat/coding";
import { verify } from "@jumpseat/coding";

export const fleet: Task<ApprovalState> = {
  name: "fleet",
  forms: [
    ["<objective>", "Parallel agents, each held to its own paths, ending in one verified draft pull request"],
    ["lint [owner/repo]", "A lint backlog, cleared in batches"],
  ],
  examples: [
    "fleet Add flags: 1. Evaluate them in src/api/ 2. Toggles in src/ui/ 3. docs/flags.md (depends on 1, 2)",
    "fleet move every test from mocha to node:test --plan",
    "fleet lint --yes",
  ],
  options: ["repo", "branch", "model", "yes", "plan", "private"],
  lane: "long",
  public: true,
  takes: "prose",
  check(text) {
    if (!text)
      throw new JumpseatError(
        "usage",
        "What should the fleet do? Try `fleet add tests for src/cart.ts and src/tax.ts`.",
      );
    parsePlan(text);
  },

  async run(context) {
    const { emit, kv, id, command } = context;
    emit({ type: "stoppable" });
    const lint = lintTarget(command.text);
    const earlier = await kv.get(progressKey(id));
    const progress = earlier ?? (lint ? await planLint(context, lint.repo) : await planWork(context));
    await subscribeToThread(context);
    return presentPlan(context, progress, 0);
  },

  async resume(context, state, input): Promise<TaskResult<ApprovalState>> {
    const progress = await context.kv.get(progressKey(context.id));
    if (!progress) throw new JumpseatError("not_found", "This plan has expired. Give its command again.");
    return handlePlanResponse(context, progress, state, input, (revision) => revise(context, progress, revision));
  },
};

/** "lint the docs and fix the links" is an objective like any other. */
function lintTarget(text: string): { repo?: string } | undefined {
  const match = /^lint(?:\s+(\S+))?$/i.exec(text);
  const repo = match?.[1] && parseRepo(match[1]);
  return match && (repo || !match[1]) ? { repo } : undefined;
}

async function planWork(context: TaskContext): Promise<FleetProgress> {
  const objective = context.command.text;
  const { origin, files } = await checkoutBase(context);
  const plan = parsePlan(objective) ?? (await proposePlan(context, files, { objective }));
  checkAgents(plan, await readAgents(files));
  const [first] = plan.tracks;
  const isBare = /^\W*(?:\d+[.)]|[-*•])\s/.test(objective);
  return initialProgress(origin, isBare && first ? first.title : plan.objective, plan);
}

async function revise(context: TaskContext, progress: FleetProgress, revision: string): Promise<FleetProgress> {
  if (progress.lint) throw new JumpseatError("usage", "Code makes these batches from the linter's findings.");
  const { repo, branch } = progress.origin;
  const { plan: earlier } = progress;
  const files = await context.workspace.checkout(repo, branch);
  const listed = parsePlan(revision);
  const plan = listed
    ? { ...listed, objective: earlier.objective }
    : await proposePlan(context, files, { objective: earlier.objective, earlier, revision });
  checkAgents(plan, await readAgents(files));
  return { ...progress, plan, origin: { repo, branch, commit: files.commit } };
}

async function planLint(context: TaskContext, named?: string): Promise<FleetProgress> {
  const { origin } = await checkoutBase(context, named);
  const recipe = context.settings.repoCommandsOf(origin.repo.name);
  const { lint } = recipe;
  if (!lint) {
    const hint = "Its operator can add `lint: { command: npx eslint . --format json }` under `repos` in jumpseat.yml.";
    throw new JumpseatError("settings", `Jumpseat knows no linter for ${inlineCode(origin.repo.name)}. ${hint}`);
  }
  const buildTarget = { origin, recipe };
  const { state, autofix, plan } = await withStep(context, "Linting", () =>
    withWorktree(context, buildTarget, [], (worktree) => beginLint(worktree, lint)),
  );
  const progress = { ...initialProgress(origin, "Clear the lint backlog", plan), lint: state };
  // With nothing to do, there is nothing to approve.
  if (!autofix.patch) return { ...progress, approved: plan.tracks.length === 0 };

  // Every batch starts with this patch, and would be blamed for what it breaks.
  const checked = recipe.verify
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
  const work = { summary: "", files, patch: context.id, ...checked, base: origin.commit };
  return { ...progress, plan: { ...plan, tracks }, from: 2, results: { 1: { state: "passed", work } } };
}
