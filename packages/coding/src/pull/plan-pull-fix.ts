import { formatRef, type Issue, type TaskContext } from "@jumpseat/core";
import { readRequestContext, rememberRepo } from "@jumpseat/toolkit";
import { saveBackground } from "../context/background.ts";
import type { AssignmentPorts } from "../context/read-assignment.ts";
import type { NamedWork } from "../context/resolve-work.ts";
import { discover } from "../environment/discover.ts";
import type { FleetProgress } from "../progress.ts";
import { checkoutPullHead, initialProgress } from "../start.ts";
import { parseRequest } from "./parse-request.ts";
import { readPushablePull } from "./refusals.ts";

/** Starts a fix at a pull request's head. It has no track yet: each round adds one for what is open at that time. */
export async function planPullFix(context: AssignmentPorts, work: NamedWork, issue: Issue): Promise<FleetProgress> {
  const { command } = context;
  const ref = { repo: issue.repo.toLowerCase(), number: issue.number };
  const { head, base, title, url } = await readPushablePull(context, ref, command.options.branch);
  const { origin, files } = await checkoutPullHead(context, ref.repo, { ...head, repo: head.repo ?? ref.repo });
  const { subject, only } = context.request;
  const isAskedThere = subject !== undefined && formatRef(subject).toLowerCase() === formatRef(ref);
  const request = parseRequest(command.text, isAskedThere ? context.request : { only });
  const pointsAtChat = Boolean(request.words) || work.goal.isReference || hasMaterial(context);
  const hasPrivateContext = !only && pointsAtChat && (await readBackground(context, work, issue));
  await rememberRepo(context, ref.repo);
  const objective = `Add to the pull request ${formatRef(ref)}. Your copy is at its latest commit.`;
  return {
    ...initialProgress(origin, title, { objective, tracks: [], remarks: [] }),
    target: base.branch,
    discovery: await discover(context, origin.repo, files),
    hasPrivateContext,
    pull: { number: ref.number, url },
    pullFix: { ref, request },
  };
}

function hasMaterial({ request: { quoted = [], attachments = [] } }: Pick<TaskContext, "request">): boolean {
  return quoted.length + attachments.length > 0;
}

/** Stores the request's surroundings for the agent. Returns whether the pull request's readers may not see them all. */
async function readBackground(context: AssignmentPorts, { around }: NamedWork, pull: Issue): Promise<boolean> {
  const options = { repo: pull.repo, publishes: true, knownRefs: [formatRef(pull)] };
  const { text, images, discussions } = await readRequestContext(context, options);
  await saveBackground(context, { text, images });
  const hasChat = context.request.place?.platform !== "github" && (around.posts.length > 0 || hasMaterial(context));
  return hasChat || discussions.some(({ issue }) => issue.repo.toLowerCase() !== pull.repo.toLowerCase());
}
