import {
  count,
  SECOND,
  sleep,
  type Check,
  type Discussion,
  type PullComment,
  type PullReview,
  type PullStatus,
  type TaskContext,
} from "@jumpseat/core";
import { failedChecks, isFailed, openComments, openReviews, openThreads, type OpenThread } from "./feedback.ts";
import type { PullHistory } from "./history.ts";
import { EVERYTHING, isCheckWanted, threadsInScope, type Finding } from "./scope.ts";
import type { PullRound, RoundRequest } from "./types.ts";

/** What one round takes on. The rest is reported, and is still open for the next. */
const MAX_THREADS = 30;
const MAX_REMARKS = 10;
/** GitHub starts to work out whether a pull request conflicts when it is first asked. */
const CONFLICT_WAITS_MS = [0, SECOND, 2 * SECOND];

const UNKNOWN_CONFLICT = "GitHub has not yet worked out whether it conflicts with its base.";
const UNKNOWN_ACCESS = "GitHub did not say whether some commenters may write, so their comments were not followed.";

type FeedbackPorts = Pick<TaskContext, "github" | "signal">;

/** All that a pull request has to say to the agent, within the scope of one request. */
export interface Feedback extends Pick<PullRound, "pendingChecks" | "wantsMerge" | "unasked" | "gaps"> {
  discussion: Discussion;
  threads: OpenThread[];
  findings: Finding[];
  reviews: PullReview[];
  comments: PullComment[];
  /** The reviews and comments that ask for nothing, or are not instructions. Oldest first. */
  remarks: PullComment[];
  checks: Check[];
  inheritedChecks: Check[];
}

export async function readFeedback(
  context: FeedbackPorts,
  pull: PullStatus,
  history: PullHistory,
  { scope = EVERYTHING, wantsMerge = false }: RoundRequest,
): Promise<Feedback> {
  const { github } = context;
  const [discussion, allThreads, allReviews, allComments, head] = await Promise.all([
    github.discussion(pull),
    github.reviewThreads(pull),
    github.reviews(pull),
    github.pullComments(pull),
    github.commitChecks(pull.repo, pull.head.commit, { logs: scope.checks !== undefined }),
  ]);
  const [base, hasConflict] = await Promise.all([
    head.checks.some(isFailed) ? github.commitChecks(pull.repo, pull.base.commit, { logs: false }) : undefined,
    scope.conflict ? readConflict(context, pull) : pull.conflict,
  ]);
  const { own, inherited } = failedChecks(head.checks, base?.checks ?? []);

  const open = openThreads(allThreads, history);
  const { threads, findings } = threadsInScope(scope, allThreads, open, history);
  const [asking, commenting] = [openReviews(allReviews, history), openComments(allComments, history)];
  const [reviews, comments] = scope.comments ? [asking, commenting] : [[], []];
  const isTask = ({ source }: OpenThread): boolean => source === "writer";
  const unaskedThreads = open.filter((each) => isTask(each) && !threads.some(({ id }) => id === each.id));
  const overflow =
    threads.slice(MAX_THREADS).filter(isTask).length +
    reviews.slice(MAX_REMARKS).length +
    comments.slice(MAX_REMARKS).length;
  const posts = [...allReviews, ...allComments];
  const isAccessUnknown = [...posts, ...threads.flatMap(({ thread }) => thread.comments)].some(
    ({ mayWrite, isOwn }) => mayWrite === undefined && !isOwn,
  );
  const tasks = new Set([...asking, ...commenting]);
  const isMerging = wantsMerge || Boolean(scope.conflict && hasConflict);
  return {
    discussion,
    threads: threads.slice(0, MAX_THREADS),
    findings,
    reviews: reviews.slice(0, MAX_REMARKS),
    comments: comments.slice(0, MAX_REMARKS),
    remarks: posts
      .filter((post) => post.body.trim() && !post.isOwn && !tasks.has(post))
      .sort((a, b) => a.createdAt.localeCompare(b.createdAt)),
    checks: own.filter((check) => isCheckWanted(scope, check)),
    inheritedChecks: inherited.filter((check) => isCheckWanted(scope, check)),
    pendingChecks: head.checks.filter(({ outcome }) => outcome === "pending").length,
    wantsMerge: isMerging,
    unasked: {
      comments: unaskedThreads.length + (scope.comments ? 0 : tasks.size),
      checks: own.filter((check) => !isCheckWanted(scope, check)).map(({ name }) => name),
      conflict: Boolean(hasConflict) && !isMerging,
    },
    gaps: [
      ...(scope.checks ? head.gaps : []),
      overflow > 0 && `${count(overflow, "more comment")} did not fit in one run. Give the command again for the rest.`,
      scope.comments && isAccessUnknown && UNKNOWN_ACCESS,
      scope.conflict && hasConflict === undefined && !isMerging && UNKNOWN_CONFLICT,
    ].filter((gap) => typeof gap === "string"),
  };
}

async function readConflict({ github, signal }: FeedbackPorts, pull: PullStatus): Promise<boolean | undefined> {
  let { conflict } = pull;
  for (const waitMs of CONFLICT_WAITS_MS) {
    if (conflict !== undefined) break;
    await sleep(waitMs, signal);
    ({ conflict } = await github.pullStatus(pull));
  }
  return conflict;
}

/** The part of the feedback that is stored with the run, for its replies and its report. */
export function toRound(feedback: Feedback, askedAt: number): PullRound {
  const { threads, findings, reviews, comments, checks, inheritedChecks } = feedback;
  const { pendingChecks, wantsMerge, unasked, gaps } = feedback;
  return {
    ...{ askedAt, pendingChecks, wantsMerge, unasked, gaps },
    threads: threads.map((open) => ({ ...open, thread: undefined })),
    findings: findings.length,
    reviews: reviews.map(({ id }) => id),
    comments: comments.map(({ id }) => id),
    checks: checks.map(({ name }) => name),
    inheritedChecks: inheritedChecks.map(({ name }) => name),
  };
}
