/** Decides what keeps a pull request from being merged. No model takes part, and nothing here is cached. */
import { clip, count, inlineCode } from "@jumpseat/core";
import type { Check, PullReview, PullStatus, ReviewThread } from "@jumpseat/core";

const MAX_NAMES = 5;
const MAX_NAME_LENGTH = 80;
/** The values of `mergeState` in which GitHub offers the merge. `unstable` means that an optional check has not passed. */
const MERGEABLE = ["clean", "unstable", "has_hooks"];

/** A part that could not be read is empty, and has a sentence in `gaps`. */
export interface MergeFacts {
  pull: PullStatus;
  reviews: PullReview[];
  threads: ReviewThread[];
  checks: Check[];
  gaps: string[];
}

export interface MergeBlocker {
  kind:
    | "draft"
    | "conflict"
    | "behind"
    | "failed_checks"
    | "pending_checks"
    | "changes_requested"
    | "unresolved_threads"
    | "awaiting_review"
    | "branch_rule";
  /** Markdown. */
  text: string;
}

export interface MergeReport {
  /** Whether GitHub would merge it now, despite any blockers. Absent if that is not known. */
  mergeable?: boolean;
  blockers: MergeBlocker[];
  /** A sentence for each thing that is not known. Unless this is empty, there may be other blockers. */
  gaps: string[];
}

export function assessMerge({ pull, reviews, threads, checks, gaps }: MergeFacts): MergeReport {
  const { draft, conflict, mergeState, requestedReviewers } = pull;
  const base = nameList([pull.base.branch]);
  const named = (outcome: Check["outcome"]): string[] =>
    checks.filter((check) => check.outcome === outcome).map(({ name }) => name);
  const [failed, pending] = [named("failed"), named("pending")];
  const verdicts = latestVerdicts(reviews);
  const objectors = verdicts.filter(({ state }) => state === "changes_requested").map(({ author }) => author);
  const isUnreviewed = requestedReviewers.length === 0 && verdicts.every(({ state }) => state === "dismissed");
  const unresolved = threads.filter(({ resolved }) => !resolved).length;

  const blockers: MergeBlocker[] = [];
  const add = (kind: MergeBlocker["kind"], text: string): number => blockers.push({ kind, text });
  if (draft) add("draft", "It is a draft.");
  if (conflict) add("conflict", `It conflicts with ${base}.`);
  if (mergeState === "behind") add("behind", `It must be brought up to date with ${base}.`);
  if (failed.length > 0) add("failed_checks", `${count(failed.length, "check")} failed: ${nameList(failed)}.`);
  if (pending.length > 0)
    add("pending_checks", `${count(pending.length, "check has", "checks have")} not finished: ${nameList(pending)}.`);
  if (objectors.length > 0) add("changes_requested", `${nameList(objectors)} asked for changes.`);
  if (unresolved > 0)
    add("unresolved_threads", `${count(unresolved, "review thread is", "review threads are")} unresolved.`);
  if (requestedReviewers.length > 0) add("awaiting_review", `It awaits a review by ${nameList(requestedReviewers)}.`);
  if (mergeState === "blocked" && blockers.length === 0)
    add("branch_rule", `A rule of ${base} is not met, such as a required approval or check.`);
  else if (mergeState === "blocked" && isUnreviewed)
    add("branch_rule", `It has no approval, which a rule of ${base} may require.`);

  if (conflict === undefined)
    return { blockers, gaps: [...gaps, "GitHub has not yet worked out whether it conflicts with its base."] };
  const mergeable = mergeState === "unknown" ? undefined : !draft && !conflict && MERGEABLE.includes(mergeState);
  return { mergeable, blockers, gaps };
}

/** The report as Markdown. It says that nothing blocks the merge only if everything was read and GitHub agrees. */
export function describeMerge({ mergeable, blockers, gaps }: MergeReport): string {
  const list = blockers.map(({ text }) => `- ${text}`).join("\n");
  const found = mergeable ? "**GitHub would allow the merge, but:**" : "**Blocking the merge:**";
  const none =
    mergeable && gaps.length === 0 ? "**Nothing blocks the merge.**" : "**What blocks the merge is not known.**";
  const warning = gaps.length > 0 && `⚠️ ${gaps.join(" ")}`;
  return [list ? `${found}\n${list}` : none, warning].filter(Boolean).join("\n\n");
}

/** As on GitHub, a later comment does not withdraw a verdict, and that of someone who may not write does not count. */
function latestVerdicts(reviews: PullReview[]): PullReview[] {
  const verdicts = reviews.filter(({ state, mayWrite }) => state !== "commented" && mayWrite !== false);
  return [...new Map(verdicts.map((review) => [review.author, review])).values()];
}

function nameList(names: string[]): string {
  const shown = names.slice(0, MAX_NAMES).map((name) => inlineCode(clip(name, MAX_NAME_LENGTH)));
  const others = names.length - shown.length;
  return new Intl.ListFormat("en").format(others > 0 ? [...shown, `${others} more`] : shown);
}
