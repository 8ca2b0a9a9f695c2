import {
  absorbInput,
  chooseModels,
  handlePlanResponse,
  parsePlan,
  planFleet,
  planLintFleet,
  presentPlan,
  progressKey,
  reviseLintPlan,
  revisePlan,
  subscribeToThread,
  withModel,
  withOverlaps,
  type FleetProgress,
  type WaitingState,
} from "@jumpseat/coding";
import { isObjective, JumpseatError, parseRepo, type Task, type TaskContext, type TaskResult } from "@jumpseat/core";

/**
 * `fleet`: plans an objective as tracks that agents work on in parallel. `run` presents the plan, and `resume`
 * handles the user's response to it. The planning and the work are in `@jumpseat/coding`.
 */
export const fleet: Task<WaitingState> = {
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
  options: ["repo", "branch", "model", "planner-model", "track-model", "agent", "yes", "plan", "private"],
  lane: "long",
  public: true,
  takes: "prose",
  fits: isObjective,
  check(text) {
    if (!text)
      throw new JumpseatError(
        "usage",
        "What should the fleet do? Try `fleet add tests for src/cart.ts and src/tax.ts`.",
      );
    parsePlan(text);
  },

  async run(context) {
    const { emit, kv, id } = context;
    emit({ type: "stoppable" });
    const progress = (await kv.get(progressKey(id))) ?? (await plan(context));
    await subscribeToThread(context);
    const firstReply = 0;
    return presentPlan(context, await withOverlaps(context, progress), firstReply);
  },

  async resume(context, state, received): Promise<TaskResult<WaitingState>> {
    const progress = await context.kv.get(progressKey(context.id));
    if (!progress) throw new JumpseatError("not_found", "This plan has expired. Give its command again.");
    const input = await absorbInput(context, progress, received);
    return handlePlanResponse(context, progress, state, input, (revision) =>
      progress.lint
        ? reviseLintPlan(context, progress, progress.lint, revision)
        : revisePlan(withModel(context, progress.models?.planner), progress, revision),
    );
  },
};

async function plan(context: TaskContext): Promise<FleetProgress> {
  const lint = lintTarget(context.command.text);
  const configured = context.settings.fleetModels;
  // Code plans a lint fleet, so it does not matter whether the requester has the planner's model.
  const models = await chooseModels(context, lint ? { tracks: configured?.tracks } : configured);
  const planned = lint ? await planLintFleet(context, lint.repo) : await planFleet(withModel(context, models.planner));
  return { ...planned, models };
}

/** Recognizes `lint` and `lint owner/repo`. Other text, such as "lint the docs", is an ordinary objective. */
function lintTarget(text: string): { repo?: string } | undefined {
  const match = /^lint(?:\s+(\S+))?$/i.exec(text);
  const repo = match?.[1] && parseRepo(match[1]);
  return match && (repo || !match[1]) ? { repo } : undefined;
}
