import {
  WATCH,
  clip,
  escapeMarkdown,
  JumpseatError,
  type Gap,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { closeCodeFences, describeGaps, footer, paragraphs } from "@jumpseat/toolkit";
import { describeBuildProducts } from "../checks/build-products.ts";
import { reportLint } from "../lint/index.ts";
import type { FleetProgress } from "../progress.ts";
import { describeProof, proofStatus } from "../proof/describe-proof.ts";
import { canAskRequester } from "../questions/ask-user.ts";
import { toTrackView } from "../schedule/track-status.ts";
import type { Track } from "../types.ts";
import { reportChecks } from "./report-checks.ts";
import { unfinishedWork } from "./unfinished-work.ts";

/** This many failed tracks are shown with their output. The others show only the first line of their reason. */
const MAX_DETAILED_FAILURES = 3;
/** How many characters of the tests' output are shown. */
const PROOF_OUTPUT = 700;
const UNFINISHED_HINT =
  "The unfinished work is attached as a diff. It is unverified and was not pushed. `retry` goes on from it.";
export const LATE_REPLY_NOTICE =
  "⚠️ Your last reply came too late to be acted on. Mention me with what you still need.";

/**
 * Posts the final message as reply number `reply` and returns the run's result. Throws if tracks are unfinished and
 * there is no pull request.
 */
export function reportResult(
  context: Pick<TaskContext, "emit" | "settings" | "askedAt" | "request">,
  progress: FleetProgress,
  reply: number,
): TaskResult<never> {
  const { plan, results, pull, verdict, origin } = progress;
  const unfinished = unfinishedTracks(progress);
  const lint = lintReport(progress);
  const hasNewCommit = plan.tracks.some(({ number }) => number >= progress.from && results[number]?.work?.patch);
  const isFollowUp = !lint && progress.from > 1;
  // The checks of earlier commits say nothing about a follow-up that was not carried out.
  const showsChecks = pull !== undefined && (!isFollowUp || hasNewCommit || unfinished.length === 0);
  const checks = reportChecks(context, progress, showsChecks);
  const { environment, proof } = checks;
  if (lint) context.emit({ type: "file", ...lint.tracker });
  const outputName = verdict === "failing" ? "verify.txt" : "verify-on-base.txt";
  if (progress.baseFailure) context.emit({ type: "file", name: outputName, content: progress.baseFailure });
  const hasKeptWork = unfinishedWork(progress).length > 0;
  const retryHint = hasKeptWork ? UNFINISHED_HINT : "`retry` runs only what is left.";
  if (!pull && unfinished.length > 0) {
    const failures = describeFailures(progress, unfinished);
    const message = paragraphs("There is no pull request.", failures, environment.markdown, lint?.markdown, retryHint);
    if (!hasKeptWork) throw new JumpseatError("model_failed", message);
    const data = {
      repo: origin.repo.name,
      pullRequest: null,
      verified: false,
      commands: environment.data,
      proof: proofStatus(proof),
      tracks: trackData(progress),
    };
    return { status: "failed", error: { code: "model_failed", message }, data };
  }

  const link = pull && `[${escapeMarkdown(origin.repo.name)}#${pull.number}](${pull.url})`;
  const headline = isFollowUp
    ? `${hasNewCommit ? "Added a commit to" : "No change to"} ${link ?? ""}.`
    : `Draft pull request: ${link ?? ""}`;
  const summary = results[plan.tracks.length]?.work?.summary;
  const { lateReplies = [] } = progress;
  const gaps = gapsOf(progress, progress.from);
  const text = paragraphs(
    link
      ? `**${headline}**\n${showsChecks ? checks.verdict : ""}`.trimEnd()
      : "**Nothing changed, so there is no pull request.**",
    // A failed install or a missing toolchain may be the reason why nothing changed.
    (link || environment.data.notes.length > 0) && environment.markdown,
    describeBuildProducts(buildProductsOf(progress, progress.from)),
    showsChecks && proof && describeProof(proof, PROOF_OUTPUT),
    plan.tracks.length === progress.from && !lint && summary && closeCodeFences(summary),
    unfinished.length > 0 && `Left out:\n\n${describeFailures(progress, unfinished)}\n\n${retryHint}`,
    lint?.markdown,
    describeGaps(gaps),
    lateReplies.length > 0 && LATE_REPLY_NOTICE,
  );
  const offersWatch = pull && !isFollowUp && canAskRequester(context.request);
  const buttons = offersWatch ? [WATCH] : undefined;
  context.emit({ type: "reply", reply, text, buttons, footer: footer(context, pull && origin.branch) });

  const tracks = trackData(progress);
  const isUnverifiable = verdict === "inherited" || verdict === "uninstalled" || verdict === "failing";
  const isComplete = unfinished.length === 0 && gaps.length === 0 && !isUnverifiable && (lint?.clean ?? true);
  const pullRequest = pull ? { ...pull, branch: origin.branch, commit: origin.commit } : null;
  const data = {
    repo: origin.repo.name,
    pullRequest,
    verified: checks.isVerified,
    commands: environment.data,
    proof: proofStatus(proof),
    tracks,
    overlaps: progress.overlaps,
    lint: lint?.data,
  };
  return { status: isComplete ? "succeeded" : "degraded", data };
}

export function trackData({ plan, results }: FleetProgress): object[] {
  return plan.tracks.map((track) => {
    const { state = "skipped", reason, work, runId } = results[track.number] ?? {};
    return { ...track, state, reason, files: work?.files ?? [], runId };
  });
}

/**
 * The current round's tracks that did not pass. Earlier rounds are ignored, because the files of a failed lint batch
 * are batched again in the next round.
 */
export function unfinishedTracks({ plan, results, from }: FleetProgress): Track[] {
  return plan.tracks.filter(({ number }) => number >= from && results[number]?.state !== "passed");
}

export function describeFailures(
  { results }: FleetProgress,
  tracks: Track[],
  detailed = MAX_DETAILED_FAILURES,
): string {
  const reasons = tracks.map(({ number, title }, at) => {
    const { reason = "It was stopped." } = results[number] ?? {};
    const shown = at < detailed ? closeCodeFences(clip(reason, 1500)) : (reason.split("\n")[0] ?? "");
    return `**${number}.** ${escapeMarkdown(title)}: ${shown}`;
  });
  return reasons.join("\n\n");
}

/** What the planner and the agents of the tracks numbered `from` and up were not given. */
export function gapsOf({ plan, results }: FleetProgress, from = 1): Gap[] {
  const tracks = plan.tracks.filter(({ number }) => number >= from);
  return [...(plan.gaps ?? []), ...tracks.flatMap(({ number }) => results[number]?.work?.gaps ?? [])];
}

export function buildProductsOf({ plan, results }: FleetProgress, from = 1): string[] {
  const tracks = plan.tracks.filter(({ number }) => number >= from);
  return [...new Set(tracks.flatMap(({ number }) => results[number]?.work?.buildProducts ?? []))];
}

export function lintReport({ lint, plan, results }: FleetProgress): ReturnType<typeof reportLint> | undefined {
  return (
    lint &&
    reportLint(
      lint,
      plan.tracks.map((track) => ({ ...toTrackView(track, results[track.number]), track })),
    )
  );
}
