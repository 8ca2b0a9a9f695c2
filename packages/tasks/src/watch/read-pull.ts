import { isBeingFixed, isFromWriter, readHistory } from "@jumpseat/coding";
import { JumpseatError, type CheckReport, type Ref, type TaskContext } from "@jumpseat/core";
import { hasFailed, type PullSnapshot } from "./problems.ts";

/** About how many requests `readPull` makes. */
export const REQUESTS_PER_READ = 8;

/** Reads what a watch decides on, and has the watch woken by the events of the head and the base that it found. */
export async function readPull(
  context: Pick<TaskContext, "github" | "kv" | "watches">,
  ref: Ref,
): Promise<PullSnapshot> {
  const { github, watches } = context;
  // This comes first, so that what is read afterwards includes all that a finished fix has done.
  const isBusy = await isBeingFixed(context, ref);
  const [pull, history] = await Promise.all([github.pullStatus(ref), readHistory(context, ref)]);
  const known = { pull, history, isBeingFixed: isBusy };
  if (pull.state !== "open")
    return { ...known, checks: [], baseChecks: [], reviews: [], threads: [], comments: [], gaps: [] };

  // This precedes the read of the checks, so that the end of one cannot fall between the two.
  await watches.subscribe(ref.repo, pull.head.commit, pull.base.branch);
  const checksOf = async (commit: string): Promise<CheckReport> => {
    const report = await github.commitChecks(ref.repo, commit, { logs: false });
    if (report.interrupted) throw new JumpseatError("unavailable", report.gaps.join(" "));
    return report;
  };
  const [{ checks, gaps }, reviews, comments] = await Promise.all([
    checksOf(pull.head.commit),
    github.reviews(ref),
    github.pullComments(ref),
  ]);
  const [base, threads] = await Promise.all([
    checks.some(hasFailed) ? checksOf(pull.base.commit) : undefined,
    reviews.some(isFromWriter) ? github.reviewThreads(ref) : [],
  ]);
  return { ...known, checks, baseChecks: base?.checks ?? [], reviews, threads, comments, gaps };
}
