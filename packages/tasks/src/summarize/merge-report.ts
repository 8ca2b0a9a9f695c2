import { setTimeout as sleep } from "node:timers/promises";
import { JumpseatError, type Issue, type TaskContext } from "@jumpseat/core";
import { assessMerge, type MergeReport } from "./merge-blockers.ts";

/** The first read is what makes GitHub look for conflicts, which takes it a moment. */
const REREAD_DELAYS_MS = [0, 1000, 2000];

/**
 * Reads what blocks the merge of an open pull request, and returns undefined for anything else. What GitHub does not
 * give becomes a gap in the report, so that it never costs the requester their summary.
 */
export async function readMergeReport(
  { github, signal }: Pick<TaskContext, "github" | "signal">,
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
  let pull = first;
  for (const delay of REREAD_DELAYS_MS) {
    if (pull?.state !== "open" || pull.conflict !== undefined) break;
    await sleep(delay, undefined, { signal });
    const again = await orGap("conflicts", github.pullStatus(ref));
    if (!again) break;
    pull = again;
  }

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
