import { clip, type TaskContext, type TaskResult } from "@jumpseat/core";
import { closeCodeFences, describeGaps as describeInputGaps, footer, paragraphs } from "@jumpseat/toolkit";
import { describeBuildProducts } from "../checks/build-products.ts";
import { describeMerge, mergeData } from "../merge/describe-merge.ts";
import { pushedCommit, type FleetProgress } from "../progress.ts";
import { describeProof, proofStatus } from "../proof/describe-proof.ts";
import { reportChecks } from "../publish/report-checks.ts";
import { buildProductsOf, gapsOf, LATE_REPLY_NOTICE, trackData } from "../publish/report.ts";
import { checkNames, describeGaps, describeLeft, listThreads, pullLink, threadData } from "./describe-round.ts";
import type { ThreadOutcome } from "./thread-outcomes.ts";
import type { PullFixData, PullRound } from "./types.ts";

const MAX_FAILURE = 1500;
const MAX_PROOF_OUTPUT = 700;

export type ReportPorts = Pick<TaskContext, "emit" | "settings" | "askedAt">;

/** Writes the result of a round that has run as reply number `reply`. It fails if its work failed and nothing was pushed. */
export function reportRound(
  context: ReportPorts,
  progress: FleetProgress,
  { round, outcomes, gaps }: { round: PullRound; outcomes: ThreadOutcome[]; gaps: string[] },
  reply: number,
): TaskResult<never> {
  const { plan, from, results, origin, merge, verdict, pull = { number: 0, url: "" }, lateReplies = [] } = progress;
  const own = plan.tracks.filter(({ number }) => number >= from).map(({ number }) => results[number]);
  const failures = own.flatMap((result) => (result?.state === "passed" ? [] : (result?.reason ?? "It was stopped.")));
  const pushed = pushedCommit(progress) !== undefined;
  const hasChange = own.some((result) => result?.commit);
  const hasFailed = !pushed && (failures.length > 0 || merge?.state === "left");
  const checks = reportChecks(context, progress, pushed);
  const changed = outcomes.filter(({ isChanged }) => isChanged);
  const inputGaps = gapsOf(progress, from);
  const link = pullLink({ ...pull, repo: origin.repo.name });
  if (progress.baseFailure) context.emit({ type: "file", name: "verify.txt", content: progress.baseFailure });

  const text = paragraphs(
    pushed
      ? `**Added ${hasChange && merge?.commit ? "commits" : "a commit"} to ${link}.**\n${checks.verdict}`
      : `**${hasFailed ? "Nothing was pushed" : "No change"} to ${link}.**`,
    (pushed || checks.environment.data.notes.length > 0) && checks.environment.markdown,
    describeBuildProducts(buildProductsOf(progress, from)),
    hasChange && checks.proof && describeProof(checks.proof, MAX_PROOF_OUTPUT),
    ...own.map((result) => result?.work && closeCodeFences(result.work.summary)),
    ...failures.map((reason) => `⚠️ ${closeCodeFences(clip(reason, MAX_FAILURE))}`),
    describeMerge(progress),
    round.checks.length > 0 &&
      (hasChange
        ? `Worked on ${checkNames(round.checks)}. Only the run on the new commit can show a pass.`
        : `Nothing was changed for ${checkNames(round.checks)}.`),
    changed.length > 0 && `Review threads dealt with:\n${listThreads(changed)}`,
    describeLeft(round, outcomes),
    describeGaps(gaps),
    describeInputGaps(inputGaps),
    lateReplies.length > 0 && LATE_REPLY_NOTICE,
    failures.length > 0 && "`retry` takes up what is still open.",
  );
  const pullData: PullFixData = {
    repo: origin.repo.name,
    pullRequest: { ...pull, branch: origin.branch, commit: origin.commit },
    outcome: pushed ? "pushed" : hasFailed ? "failed" : "unchanged",
    pushed,
    verified: pushed && checks.isVerified,
    checks: round.checks,
    inheritedChecks: round.inheritedChecks,
    threads: threadData(outcomes),
    merge: mergeData(progress),
  };
  const data = {
    ...pullData,
    commands: checks.environment.data,
    proof: proofStatus(checks.proof),
    tracks: trackData(progress),
  };
  if (hasFailed) return { status: "failed", error: { code: "model_failed", message: text }, data };

  context.emit({ type: "reply", reply, text, tracks: [], footer: footer(context, origin.branch) });
  const isIncomplete =
    failures.length + gaps.length + inputGaps.length > 0 ||
    merge?.state === "left" ||
    (pushed && verdict !== "passed" && verdict !== "none") ||
    (!hasChange && round.checks.length + round.findings > 0) ||
    outcomes.some(({ isMissed }) => isMissed);
  return { status: isIncomplete ? "degraded" : "succeeded", data };
}
