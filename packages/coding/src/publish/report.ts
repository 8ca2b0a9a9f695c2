import {
  addUsage,
  clip,
  codeBlock,
  count,
  describeTrack,
  escapeMarkdown,
  inlineCode,
  JumpseatError,
  QUEUED_VIEW,
  splitMarkdown,
  type TaskResult,
  type TaskContext,
} from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { footer } from "@jumpseat/toolkit";
import { toTrackView } from "../schedule/track-status.ts";
import { reportLint } from "../lint/index.ts";
import { buildTargetOf, type FleetProgress } from "../progress.ts";
import type { Track } from "../types.ts";

/** The output of so many failures is shown. The others get their first line. */
const MAX_DETAILED_FAILURES = 3;

export function pullRequestBody(context: TaskContext, progress: FleetProgress): string {
  const { plan, results, closes } = progress;
  const { requests, inputTokens, outputTokens, model } = Object.values(results)
    .map((result) => result?.usage ?? QUEUED_VIEW.usage)
    .reduce(addUsage, QUEUED_VIEW.usage);
  const tracks = plan.tracks.flatMap((track) => {
    const result = results[track.number];
    const { summary } = result?.work ?? {};
    const account =
      summary && `<details><summary>The agent's account</summary>\n\n${codeBlock(clip(summary, 600))}\n\n</details>`;
    return result?.state === "passed" ? paragraphs(describeTrack(toTrackView(track, result)), account) : [];
  });
  const left = unfinishedTracks(progress);
  const tokens = `${inputTokens.toLocaleString("en")} tokens in and ${outputTokens.toLocaleString("en")} out`;
  return paragraphs(
    `Written by agents, for this request:\n\n${codeBlock(clip(context.request.text, 3000))}`,
    `## Checks\n\n${describeChecks(context, progress)} Each track changed only its own paths.`,
    left.length > 0 && `## Left out\n\n${describeFailures(progress, left)}`,
    progress.lint && `## Lint\n\n${lintReport(progress)?.markdown ?? ""}`,
    `## Usage\n\nThe tracks made ${count(requests, "model request")}, with ${tokens}${model ? `, on ${inlineCode(model)}` : ""}.`,
    `## Tracks\n\n${tracks.join("\n\n")}`,
    closes !== undefined && `Closes #${closes}`,
  );
}

/** Writes the result as `reply`, and gives the run's outcome. */
export function reportResult(context: TaskContext, progress: FleetProgress, reply: number): TaskResult {
  const { plan, results, pull, verdict, origin } = progress;
  const left = unfinishedTracks(progress);
  const lint = lintReport(progress);
  if (lint) context.emit({ type: "file", ...lint.tracker });
  const again = "`retry` runs only what is left.";
  if (!pull && left.length > 0)
    throw new JumpseatError(
      "model_failed",
      paragraphs("There is no pull request.", describeFailures(progress, left), lint?.markdown, again),
    );

  const link = pull && `[${escapeMarkdown(origin.repo.name)}#${pull.number}](${pull.url})`;
  const isNews = plan.tracks.some(({ number }) => number >= progress.from && results[number]?.work?.patch);
  const isFollowUp = !lint && progress.from > 1;
  const news = isFollowUp
    ? `${isNews ? "Added a commit to" : "No change to"} ${link ?? ""}.`
    : `Draft pull request: ${link ?? ""}`;
  const account = results[plan.tracks.length]?.work?.summary;
  const text = paragraphs(
    link ? `**${news}**\n${describeChecks(context, progress)}` : "**Nothing changed, so there is no pull request.**",
    plan.tracks.length === progress.from && !lint && account && closeCodeFences(account),
    left.length > 0 && `Left out:\n\n${describeFailures(progress, left)}\n\n${again}`,
    lint?.markdown,
  );
  context.emit({ type: "reply", reply, text, footer: footer(context, pull && origin.branch) });

  const tracks = plan.tracks.map((track) => {
    const { state = "skipped", reason, work, runId } = results[track.number] ?? {};
    return { ...track, state, reason, files: work?.files ?? [], runId };
  });
  const isWhole = left.length === 0 && verdict !== "inherited" && (lint?.clean ?? true);
  const pullRequest = pull ? { ...pull, branch: origin.branch, commit: origin.commit } : null;
  const data = { repo: origin.repo.name, pullRequest, verified: verdict === "passed", tracks, lint: lint?.data };
  return { status: isWhole ? "succeeded" : "degraded", data };
}

/** A batch that failed in an earlier round has been batched again since. */
function unfinishedTracks({ plan, results, from }: FleetProgress): Track[] {
  return plan.tracks.filter(({ number }) => number >= from && results[number]?.state !== "passed");
}

function describeFailures({ results }: FleetProgress, tracks: Track[]): string {
  const reasons = tracks.map(({ number, title }, at) => {
    const { reason = "It was stopped." } = results[number] ?? {};
    const shown = at < MAX_DETAILED_FAILURES ? closeCodeFences(clip(reason, 1500)) : (reason.split("\n")[0] ?? "");
    return `**${number}.** ${escapeMarkdown(title)}: ${shown}`;
  });
  return reasons.join("\n\n");
}

/** Closes a code fence that was left open, or cut off. */
function closeCodeFences(markdown: string): string {
  return splitMarkdown(markdown, Number.MAX_SAFE_INTEGER).join("");
}

function describeChecks(context: TaskContext, progress: FleetProgress): string {
  const command = inlineCode(buildTargetOf(context, progress).recipe.verify ?? "verify");
  if (progress.verdict === "passed") return `✅ ${command} passes.`;
  if (progress.verdict === "inherited")
    return `⚠️ Unverified: ${command} fails on the base too. Its output shows no new failure.`;
  return "⚠️ Unverified: no `verify` command is set for this repository in jumpseat.yml.";
}

function lintReport({ lint, plan, results }: FleetProgress): ReturnType<typeof reportLint> | undefined {
  return (
    lint &&
    reportLint(
      lint,
      plan.tracks.map((track) => ({ ...toTrackView(track, results[track.number]), track })),
    )
  );
}
