import { JumpseatError, type Issue, type TaskContext } from "@jumpseat/core";
import { assessMerge, type MergeReport } from "./merge-blockers.ts";

/**
 * Reads what blocks the merge of an open pull request, and returns undefined for anything else. What GitHub does not
 * give becomes a gap in the report, so that it never costs the requester their summary.
 */
export async function readMergeReport(
  { github }: Pick<TaskContext, "github">,
  { repo, number, kind, state }: Issue,
): Promise<MergeReport | undefined> {
  if (kind !== "pull request" || state === "closed" || state === "merged") return undefined;
  const ref = { repo, number };
  const failures = new Map<string, string[]>();
  const orGap = <T>(part: string, reading: Promise<T>): Promise<T | undefined> =>
    reading.catch((error: unknown) => {
      if (!(error instanceof JumpseatError)) throw error;
      failures.set(error.message, [...(failures.get(error.message) ?? []), part]);
      return undefined;
    });

  const [first, reviews = [], threads = [], report] = await Promise.all([
    orGap("state", github.pullStatus(ref)),
    orGap("reviews", github.reviews(ref)),
    orGap("review threads", github.reviewThreads(ref)),
    orGap("checks", github.checks(ref, { logs: false })),
  ]);
  // The first read is what makes GitHub look for conflicts.
  const isUnsettled = first?.state === "open" && first.conflict === undefined;
  const pull = (isUnsettled ? await orGap("conflicts", github.pullStatus(ref)) : undefined) ?? first;

  const list = new Intl.ListFormat("en");
  const unread = [...failures].map(
    ([reason, parts]) => `Its ${list.format(parts.sort())} could not be read. ${reason}`,
  );
  const gaps = [...unread, ...(report?.gaps ?? [])];
  if (!pull) return { blockers: [], gaps };
  return pull.state === "open"
    ? assessMerge({ pull, reviews, threads, checks: report?.checks ?? [], gaps })
    : undefined;
}
