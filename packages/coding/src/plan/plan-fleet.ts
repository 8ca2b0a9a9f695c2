import { JumpseatError, type TaskContext } from "@jumpseat/core";
import type { FleetProgress } from "../progress.ts";
import { checkoutBase, initialProgress, type CheckoutPorts } from "../start.ts";
import { checkAgents, readAgents } from "../track/custom-agents.ts";
import { parsePlan } from "./parse-plan.ts";
import { proposePlan } from "./planner.ts";

/**
 * Plans the command's objective: from its list of tracks if that can be parsed, and otherwise with the planner model.
 */
export async function planFleet(context: CheckoutPorts & Pick<TaskContext, "agent">): Promise<FleetProgress> {
  const objective = context.command.text;
  const { origin, files } = await checkoutBase(context);
  const plan = parsePlan(objective) ?? (await proposePlan(context, files, { objective }));
  checkAgents(plan, await readAgents(files));
  const [first] = plan.tracks;
  const startsWithList = /^\W*(?:\d+[.)]|[-*•])\s/.test(objective);
  return initialProgress(origin, startsWithList && first ? first.title : plan.objective, plan);
}

/**
 * Applies the requester's reply to a plan that awaits approval. A list replaces the tracks; other text goes to the
 * planner.
 */
export async function revisePlan(
  context: Pick<TaskContext, "workspace" | "agent">,
  progress: FleetProgress,
  revision: string,
): Promise<FleetProgress> {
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
