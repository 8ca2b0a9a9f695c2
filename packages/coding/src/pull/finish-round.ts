/** Ends a round, after its push: answers the review threads, records what was dealt with, and reports. */
import { formatRef, JumpseatError, type Ref, type TaskContext, type TaskResult } from "@jumpseat/core";
import { pushedCommit, saveProgress, type FleetProgress, type ProgressPorts } from "../progress.ts";
import { reportChecks } from "../publish/report-checks.ts";
import { readHistory, saveHistory } from "./history.ts";
import { reportRound, type ReportPorts } from "./report-round.ts";
import { replyKey, threadOutcome, type RoundWork, type ThreadOutcome } from "./thread-outcomes.ts";
import type { PullFix, PullRound, ThreadReports } from "./types.ts";

type FinishPorts = ReportPorts & ProgressPorts & Pick<TaskContext, "github" | "request" | "signal">;

/** It is idempotent. `statusReply` is the number of the reply that has shown the progress of the work. */
export async function finishRound(
  context: FinishPorts,
  progress: FleetProgress,
  { ref, request }: PullFix,
  round: PullRound,
  statusReply: number,
): Promise<TaskResult<never>> {
  const work = { ...workOf(context, progress), hasInstructions: request.words !== "" };
  const outcomes = round.threads.map((thread) => threadOutcome(thread, work));
  const history = await readHistory(context, ref);
  if (pushedCommit(progress)) history.hasPushed = true;
  // With instructions of its own, a request may have kept the agent from these, and it reports only on threads.
  if (work.isFinished && !work.hasInstructions) {
    history.reviews = [...new Set([...history.reviews, ...round.reviews])];
    history.comments = [...new Set([...history.comments, ...round.comments])];
  }
  await saveHistory(context, ref, history);

  const failures = new Set<string>();
  for (const outcome of outcomes.filter(({ reply }) => reply !== undefined)) {
    const failure = await postReply(context, ref, outcome, work.commit);
    if (failure) failures.add(`A reply in a review thread was not posted. ${failure}`);
    else history.threads[outcome.thread.id] = outcome.thread.commentId;
    await saveHistory(context, ref, history);
  }
  round.isFinished = true;
  await saveProgress(context, progress);
  // Each comment on GitHub notifies everyone on the pull request, so there the report takes the place of the status.
  const reply = context.request.place?.platform === "github" ? statusReply : statusReply + 1;
  return reportRound(context, progress, { round, outcomes, gaps: [...round.gaps, ...failures] }, reply);
}

function workOf(context: FinishPorts, progress: FleetProgress): Omit<RoundWork, "hasInstructions"> {
  const { plan, from, results, hasPrivateContext = false } = progress;
  const own = plan.tracks.filter(({ number }) => number >= from).map(({ number }) => results[number]);
  // A later track carries out a late reply. If that fails, what the first one reported still holds.
  const done = own.flatMap((result) => (result?.work && (result.pushed || !result.work.patch) ? result.work : []));
  return {
    isFinished: done.length > 0,
    reports: done.reduce<ThreadReports>((all, { threadReports }) => ({ ...all, ...threadReports }), {}),
    commit: own.findLast((result) => result?.commit)?.commit,
    files: done.flatMap(({ files }) => files),
    isVerified: reportChecks(context, progress).isVerified,
    isPrivate: hasPrivateContext,
  };
}

/** Returns why GitHub did not take the reply. The commits are pushed by now, so that must not fail the run. */
async function postReply(
  { github, signal }: FinishPorts,
  ref: Ref,
  { thread, reply = "" }: ThreadOutcome,
  commit: string | undefined,
): Promise<string | undefined> {
  if (thread.isRequestThread) return undefined;
  try {
    await github.replyInThread(ref, thread.commentId, reply, `${formatRef(ref)}:${replyKey(thread, commit)}`);
    return undefined;
  } catch (error) {
    if (signal.aborted || !(error instanceof JumpseatError)) throw error;
    return error.message;
  }
}
