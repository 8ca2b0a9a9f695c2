import { formatRef, isRetryRequest, type LooseRef } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { lacksTitle } from "../context/parse-goal.ts";
import { readAssignment, type AssignmentPorts } from "../context/read-assignment.ts";
import { resolveWork } from "../context/resolve-work.ts";
import { discover } from "../environment/discover.ts";
import type { FleetProgress } from "../progress.ts";
import { findPull } from "../pull/find-pull.ts";
import { planPullFix } from "../pull/plan-pull-fix.ts";
import { initialProgress, toTitle } from "../start.ts";
import type { Track } from "../types.ts";

/** Plans a fix as one track, unless it is on a pull request. Returns undefined if the command does not say what to fix. */
export async function planFix(context: AssignmentPorts, exactRef?: LooseRef): Promise<FleetProgress | undefined> {
  const work = await resolveWork(context, exactRef);
  if (!work) return undefined;
  const pull = await findPull(context, work);
  if (pull) return planPullFix(context, work, pull);
  const assignment = await readAssignment(context, work);
  const { origin, issues, issueNumbers, closes, hasPrivateContext } = assignment;
  const { text } = context.command;
  const [issue] = issues;
  const isUntitled = !issue && lacksTitle(text);
  const title = toTitle(issue ? `Fix: ${issue.title}` : isUntitled ? "Fix the reported problem" : `Fix ${text}`);
  const objective = issue
    ? paragraphs(`Fix ${issues.map(formatRef).join(" and ")}.`, !exactRef && `The request was: fix ${text}`)
    : paragraphs(isUntitled && "Fix the problem that the request points at.", `Fix: ${text}`);
  const plan = { objective, tracks: [wholeRepoTrack(1, title, objective)], remarks: [] };
  const discovery = await discover(context, origin.repo, assignment.files);
  return { ...initialProgress(origin, title, plan), discovery, issueNumbers, closes, hasPrivateContext, isUntitled };
}

/**
 * Starts a new round whose only track carries out a follow-up. If the previous follow-up was not pushed, its work is
 * dropped, because the branch may have moved, and the agent is told of it so that "try again" has a meaning. A round on a
 * pull request brings its own `task`, which lists all that is still open.
 */
export function withFollowUp(
  progress: FleetProgress,
  text: string,
  askedAt: number,
  task?: Pick<Track, "title" | "objective"> & { isRetry: boolean },
): FleetProgress {
  // An earlier attempt at this run has already added the track.
  if (progress.followedUpAt === askedAt) return progress;
  const { plan, from, isPushing } = progress;
  const results = { ...progress.results };
  const isDone = ({ number }: Track): boolean => {
    const { work, pushed } = results[number] ?? {};
    return work !== undefined && (!work.patch || Boolean(pushed) || Boolean(isPushing));
  };
  const dropped = plan.tracks.filter((track) => track.number >= from && !isDone(track));
  for (const { number } of dropped) results[number] = { state: "stopped", usage: results[number]?.usage };
  const isRetry = task?.isRetry ?? isRetryRequest(text);
  const earlier = !task?.isRetry && dropped.map(({ objective }) => objective).join("\n");
  const objective = paragraphs(
    task?.objective ?? text,
    earlier && `Their previous request was not completed. It was:\n${earlier}`,
  );
  const title = task?.title ?? (isRetry && dropped[0] ? dropped[0].title : toTitle(text));
  const after = plan.tracks.map(({ number }) => number).filter((number) => results[number]?.work);
  const track = { ...wholeRepoTrack(plan.tracks.length + 1, title, objective), after };
  const tracks = [...plan.tracks, track];
  const unfinished = isRetry ? progress.results[from]?.unfinished : undefined;
  if (unfinished) results[track.number] = { state: "waiting", unfinished };
  return { ...progress, plan: { ...plan, tracks }, results, from: track.number, followedUpAt: askedAt };
}

function wholeRepoTrack(number: number, title: string, objective: string): Track {
  return { number, title, objective, paths: ["."], after: [] };
}
