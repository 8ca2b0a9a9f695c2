import { formatRef, JumpseatError, type TaskContext } from "@jumpseat/core";
import { paragraphs, type InstructionPorts } from "@jumpseat/toolkit";
import { loadBackground } from "../context/background.ts";
import { lacksTitle } from "../context/parse-goal.ts";
import { readAssignment, type AssignmentPorts } from "../context/read-assignment.ts";
import { resolveWork } from "../context/resolve-work.ts";
import { withoutQuotedTitles } from "../context/titles.ts";
import { discover } from "../environment/discover.ts";
import type { FleetProgress } from "../progress.ts";
import { refusePullRequest } from "../pull/find-pull.ts";
import { initialProgress } from "../start.ts";
import { checkAgents, readAgents } from "../track/custom-agents.ts";
import { parsePlan } from "./parse-plan.ts";
import { proposePlan } from "./planner.ts";

const NO_SUBJECT = new JumpseatError(
  "usage",
  "What should the fleet do? Nothing here says. Describe the work, or name an issue, as in `fleet implement #123`.",
);

/**
 * Plans the command's objective: from its list of tracks if that can be parsed, and otherwise with the planner model.
 */
export async function planFleet(context: AssignmentPorts & InstructionPorts): Promise<FleetProgress> {
  const { text } = context.command;
  const work = await resolveWork(context);
  if (!work) throw NO_SUBJECT;
  await refusePullRequest(context, work);
  const assignment = await readAssignment(context, work);
  const { origin, files, issues, background, issueNumbers, closes, hasPrivateContext } = assignment;
  const [issue, otherIssue] = issues;
  const objective = paragraphs(text, issue && lacksTitle(text) && `This means ${formatRef(issue)}.`);
  const plan =
    parsePlan(text) ??
    withoutQuotedTitles(
      await proposePlan(context, files, { repo: origin.repo.name, branch: origin.branch, objective, background }),
      hasPrivateContext ? background.text : "",
    );
  checkAgents(plan, await readAgents(files));
  const startsWithList = /^\W*(?:\d+[.)]|[-*•])\s/.test(text);
  const ownTitle = startsWithList || lacksTitle(text) ? plan.tracks[0]?.title : undefined;
  const title = issue && !otherIssue ? issue.title : (ownTitle ?? plan.objective);
  const discovery = await discover(context, origin.repo, files);
  return { ...initialProgress(origin, title, plan), discovery, issueNumbers, closes, hasPrivateContext };
}

/**
 * Applies the requester's reply to a plan that awaits approval. A list replaces the tracks; other text goes to the
 * planner.
 */
export async function revisePlan(
  context: InstructionPorts & Pick<TaskContext, "workspace" | "id">,
  progress: FleetProgress,
  revision: string,
): Promise<FleetProgress> {
  const { repo, branch } = progress.origin;
  const { plan: earlier } = progress;
  const files = await context.workspace.checkout(repo, branch);
  const background = await loadBackground(context);
  const listed = parsePlan(revision);
  const plan = listed
    ? { ...listed, objective: earlier.objective }
    : withoutQuotedTitles(
        await proposePlan(context, files, {
          repo: repo.name,
          branch: progress.target,
          objective: earlier.objective,
          background,
          earlier,
          revision,
        }),
        progress.hasPrivateContext ? background.text : "",
      );
  checkAgents(plan, await readAgents(files));
  return { ...progress, plan, origin: { repo, branch, commit: files.commit } };
}
