import { inlineCode, JumpseatError, parseRepo, type Outcome, type Task, type TaskContext } from "@jumpseat/core";
import { paragraphs } from "../shared/prompt.ts";
import { decide, present, type Standing } from "./approval.ts";
import { withWorktree } from "./assemble.ts";
import { begin, listen, survey } from "./begin.ts";
import { beginLint } from "./lint/index.ts";
import { checkAgents, readAgents } from "./plan/agents.ts";
import { readList } from "./plan/list.ts";
import { proposePlan } from "./plan/planner.ts";
import { patchAt, progressOf, type Progress } from "./progress.ts";
import { step } from "./step.ts";
import { verify } from "./verify.ts";

export const fleet: Task<Standing> = {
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
    readList(text);
  },

  async run(context) {
    const { emit, shelf, id, command } = context;
    emit({ type: "stoppable" });
    const lint = lintTarget(command.text);
    const earlier = await shelf.get(progressOf(id));
    const progress = earlier ?? (lint ? await planLint(context, lint.repo) : await planWork(context));
    await listen(context);
    return present(context, progress, 0);
  },

  async resume(context, standing, input): Promise<Outcome<Standing>> {
    const progress = await context.shelf.get(progressOf(context.id));
    if (!progress) throw new JumpseatError("not_found", "This plan has expired. Give its command again.");
    return decide(context, progress, standing, input, (revision) => revise(context, progress, revision));
  },
};

/** "lint the docs and fix the links" is an objective like any other. */
function lintTarget(text: string): { repo?: string } | undefined {
  const match = /^lint(?:\s+(\S+))?$/i.exec(text);
  const repo = match?.[1] && parseRepo(match[1]);
  return match && (repo || !match[1]) ? { repo } : undefined;
}

async function planWork(context: TaskContext): Promise<Progress> {
  const objective = context.command.text;
  const { origin, files } = await survey(context);
  const plan = readList(objective) ?? (await proposePlan(context, files, { objective }));
  checkAgents(plan, await readAgents(files));
  const [first] = plan.tracks;
  const isBare = /^\W*(?:\d+[.)]|[-*•])\s/.test(objective);
  return begin(origin, isBare && first ? first.title : plan.objective, plan);
}

async function revise(context: TaskContext, progress: Progress, revision: string): Promise<Progress> {
  if (progress.lint) throw new JumpseatError("usage", "Code makes these batches from the linter's findings.");
  const { repo, branch } = progress.origin;
  const { plan: earlier } = progress;
  const files = await context.workspace.checkout(repo, branch);
  const listed = readList(revision);
  const plan = listed
    ? { ...listed, objective: earlier.objective }
    : await proposePlan(context, files, { objective: earlier.objective, earlier, revision });
  checkAgents(plan, await readAgents(files));
  return { ...progress, plan, origin: { repo, branch, commit: files.commit } };
}

async function planLint(context: TaskContext, named?: string): Promise<Progress> {
  const { origin } = await survey(context, named);
  const recipe = context.settings.recipeOf(origin.repo.name);
  const { lint } = recipe;
  if (!lint) {
    const cure = "Its operator can add `lint: { command: npx eslint . --format json }` under `repos` in jumpseat.yml.";
    throw new JumpseatError("settings", `Jumpseat knows no linter for ${inlineCode(origin.repo.name)}. ${cure}`);
  }
  const site = { origin, recipe };
  const { state, autofix, plan } = await step(context, "Linting", () =>
    withWorktree(context, site, [], (worktree) => beginLint(worktree, lint)),
  );
  const progress = { ...begin(origin, "Clear the lint backlog", plan), lint: state };
  // With nothing to do, there is nothing to approve.
  if (!autofix.patch) return { ...progress, approved: plan.tracks.length === 0 };

  // Every batch starts with this patch, and would be blamed for what it breaks.
  const judgement = recipe.verify
    ? await withWorktree(context, site, [autofix.patch], (worktree) => verify(context, site, worktree))
    : { verdict: "none" as const };
  if ("complaint" in judgement) {
    const cure = "Its operator can narrow or remove `lint.fix` in jumpseat.yml.";
    const cause = `Nothing was pushed. After the linter's own fix, ${judgement.complaint}`;
    throw new JumpseatError("settings", paragraphs(cause, cure));
  }
  await context.shelf.set(patchAt(context.id), autofix.patch);
  const files = autofix.files.map(({ path }) => path);
  const title = "Apply the linter's own fixes";
  const tracks = [{ number: 1, title, objective: title, paths: files, after: [] }, ...plan.tracks];
  const work = { summary: "", files, patch: context.id, ...judgement, base: origin.commit };
  return { ...progress, plan: { ...plan, tracks }, from: 2, results: { 1: { state: "passed", work } } };
}
