import { inlineCode, type TaskContext } from "@jumpseat/core";
import type { FleetProgress } from "../progress.ts";
import type { Overlap } from "../types.ts";
import { otherClaims, type ClaimPorts } from "./claims.ts";

const MAX_FOR_EACH_ISSUE = 5;

type OverlapPorts = ClaimPorts & Pick<TaskContext, "github" | "signal">;

/** Adds the open pull requests and the other runs that already cover its issues, unless the work has begun. */
export async function withOverlaps(context: OverlapPorts, progress: FleetProgress): Promise<FleetProgress> {
  if (progress.approved) return progress;
  const found = await Promise.all(
    (progress.issueNumbers ?? []).map(async (issue) => {
      const both = await Promise.all([pullRequestsOn(context, progress, issue), runsOn(context, progress, issue)]);
      return both.flat().slice(0, MAX_FOR_EACH_ISSUE);
    }),
  );
  return { ...progress, overlaps: found.flat() };
}

/** A warning in Markdown, or "" if nothing overlaps. */
export function describeOverlaps({ overlaps = [] }: FleetProgress): string {
  const lines = overlaps.map(({ issue, pullRequest, runId }) => {
    if (pullRequest)
      return `⚠️ The open pull request [#${pullRequest.number}](${pullRequest.url}) already covers #${issue}.`;
    return `⚠️ ${runId ? `Your run ${inlineCode(runId)}` : "Another run"} is already working on #${issue}.`;
  });
  return [...new Set(lines)].join("\n");
}

/** This is only advice, so a failure to read it does not fail the run. */
async function pullRequestsOn(context: OverlapPorts, { origin }: FleetProgress, issue: number): Promise<Overlap[]> {
  try {
    const pulls = await context.github.closingPullRequests({ repo: origin.repo.name, number: issue });
    return pulls.map(({ number, url }) => ({ issue, pullRequest: { number, url } }));
  } catch (err) {
    context.signal.throwIfAborted();
    context.log.warn({ err }, "could not read the pull requests of an issue");
    return [];
  }
}

/** A private run is mentioned only to its requester, and never in a comment on GitHub, which anyone may read. */
async function runsOn(context: OverlapPorts, progress: FleetProgress, issue: number): Promise<Overlap[]> {
  const { requester, place } = context.request;
  return (await otherClaims(context, progress, issue)).flatMap(({ runId, requesterId, isPrivate }) => {
    if (requesterId === requester.id && place?.platform !== "github") return { issue, runId };
    return isPrivate ? [] : { issue };
  });
}
