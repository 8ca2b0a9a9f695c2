/** Finds what on a pull request calls for a fix, as a pure function. */
import { failedChecks, isFromWriter, openReviews, openThreads, type PullHistory } from "@jumpseat/coding";
import {
  isChangeRequest,
  type Check,
  type PullComment,
  type PullReview,
  type PullStatus,
  type ReviewThread,
} from "@jumpseat/core";

/** All that a watch reads from GitHub after a change. */
export interface PullSnapshot {
  pull: PullStatus;
  checks: Check[];
  /** The checks of the base's tip. Read only if one of the head's has failed. */
  baseChecks: Check[];
  reviews: PullReview[];
  threads: ReviewThread[];
  comments: PullComment[];
  /** What fixes have already answered, whoever started them. */
  history: PullHistory;
  /** A fix was at work when the read began, and may be about to settle what is open. */
  isBeingFixed: boolean;
  /** A sentence for each kind of check that the token may not read. */
  gaps: string[];
}

export interface Problem {
  /** An `inherited` check fails on the base too. */
  kind: "check" | "inherited" | "review" | "conflict";
  /** A watch acts once on each key. The keys of checks and conflicts change with the head commit, and only with it. */
  key: string;
  /** The check's name, the reviewer's login or the base branch. */
  name: string;
}

/** GitHub shows these as failures, but they say nothing about the code. */
const INCONCLUSIVE = ["cancelled", "stale", "action_required"];

export function hasFailed({ outcome, state }: Check): boolean {
  return outcome === "failed" && !INCONCLUSIVE.includes(state);
}

export function findProblems(snapshot: PullSnapshot): Problem[] {
  const { pull, checks, baseChecks } = snapshot;
  const { commit } = pull.head;
  const { own, inherited } = failedChecks(checks.filter(hasFailed), baseChecks.filter(hasFailed));
  const ofChecks = (kind: Problem["kind"], failed: Check[]): Problem[] =>
    [...new Set(failed.map(({ name }) => name))].map((name) => ({ kind, name, key: `check:${commit}:${name}` }));
  const conflict: Problem = { kind: "conflict", name: pull.base.branch, key: `conflict:${commit}` };
  return [
    ...ofChecks("check", own),
    ...ofChecks("inherited", inherited),
    ...changeRequests(snapshot),
    ...(pull.conflict ? [conflict] : []),
  ];
}

/**
 * GitHub does not let a pull request's author request changes, and Jumpseat may have opened it in their name. So a
 * review that only comments counts too, if its words plainly ask for a change.
 */
function changeRequests({ reviews, threads, history }: PullSnapshot): Problem[] {
  const isBlocking = (login: string): boolean =>
    reviews.findLast(({ author, state }) => author === login && state !== "commented")?.state === "changes_requested";
  const inThreads = openThreads(threads, history)
    .filter(({ source }) => source === "writer")
    .flatMap(({ thread, commentId }) => thread.comments.filter(({ id }) => id === commentId))
    .filter(({ author, body }) => isBlocking(author) || isChangeRequest(body));
  return [
    ...openReviews(reviews, history).map((review) => toProblem("review", review)),
    ...inThreads.map((comment) => toProblem("comment", comment)),
  ];
}

function toProblem(prefix: string, { id, author }: PullComment): Problem {
  return { kind: "review", name: author, key: `${prefix}:${id}` };
}

/** Whether a check that is still running, on the head or the base, may add to the problems or explain one. */
export function hasPendingChecks({ checks, baseChecks }: PullSnapshot): boolean {
  const failed = checks.filter(hasFailed).map(({ name }) => name);
  return [...checks, ...baseChecks.filter(({ name }) => failed.includes(name))].some(
    ({ outcome }) => outcome === "pending",
  );
}

/** When a person who may write last commented or reviewed. GitHub lists a reply in a thread as a review. */
export function latestWordAt({ reviews, comments }: PullSnapshot): string {
  const times = [...reviews, ...comments].filter(isFromWriter).map(({ createdAt }) => createdAt);
  return times.sort().at(-1) ?? "";
}
