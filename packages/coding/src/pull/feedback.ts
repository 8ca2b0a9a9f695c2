/** Pure decisions about which of a pull request's comments, reviews and checks still ask for something. */
import {
  acknowledgementOf,
  isChangeRequest,
  type Check,
  type PullComment,
  type PullReview,
  type ReviewThread,
} from "@jumpseat/core";
import type { PullHistory } from "./history.ts";
import { isThreadReply } from "./thread-outcomes.ts";
import type { RoundThread } from "./types.ts";

/** A `/copilot` comment has had a run of its own. */
const COMMAND = /^\s*\/copilot(?:\s|$)/i;

export interface OpenThread extends RoundThread {
  thread: ReviewThread;
}

/** Jumpseat may post with a writer's token, and an App may have write access, but neither is a person's word. */
export function isFromWriter({ mayWrite, isOwn, author }: PullComment): boolean {
  return mayWrite === true && !isOwn && !author.endsWith("[bot]");
}

function saysSomething({ body }: PullComment): boolean {
  return body.trim() !== "" && !COMMAND.test(body) && !acknowledgementOf(body);
}

/** The unresolved threads that have no answer from Jumpseat, or a writer's word since that answer. */
export function openThreads(threads: ReviewThread[], history: PullHistory): OpenThread[] {
  return threads.flatMap((thread) => {
    const [first] = thread.comments;
    const latest = latestRequest(thread);
    const asking = latest ?? first;
    if (thread.resolved || !saysSomething(asking) || isAnswered(thread, asking, history)) return [];
    return toOpenThread(thread, asking, latest ? "writer" : first.isOwn ? "finding" : "outsider");
  });
}

/** A thread that the request names. It is a task whoever started it, and even if it has been answered. */
export function namedThread(thread: ReviewThread, history: PullHistory): OpenThread {
  const asking = latestRequest(thread) ?? thread.comments[0];
  return { ...toOpenThread(thread, asking, "writer"), isAnswered: isAnswered(thread, asking, history) };
}

function latestRequest({ comments }: ReviewThread): PullComment | undefined {
  return comments.findLast((comment) => isFromWriter(comment) && saysSomething(comment));
}

/**
 * The history knows best: a comment that was written while the agent worked precedes the answer, although the agent
 * never saw it. Without a history, the thread itself must show an answer.
 */
function isAnswered({ id, comments }: ReviewThread, asking: PullComment, history: PullHistory): boolean {
  const answered = history.threads[id];
  if (answered !== undefined) return asking.id <= answered;
  return comments.slice(comments.indexOf(asking) + 1).some(({ isOwn, body }) => isOwn && isThreadReply(body));
}

function toOpenThread(thread: ReviewThread, answers: PullComment, source: RoundThread["source"]): OpenThread {
  const { id, path, line = thread.originalLine, comments } = thread;
  return { thread, id, path, line, url: comments[0].url, commentId: answers.id, source };
}

/** Writers' reviews whose body asks for something, unless it was dealt with or its author has approved since. */
export function openReviews(reviews: PullReview[], history: PullHistory): PullReview[] {
  return reviews.filter((review, at) => {
    const { id, author, state, body } = review;
    const asks = state === "changes_requested" || (state === "commented" && isChangeRequest(body));
    const isWithdrawn = reviews.slice(at + 1).some((later) => later.author === author && later.state === "approved");
    return asks && isFromWriter(review) && saysSomething(review) && !isWithdrawn && !history.reviews.includes(id);
  });
}

/** Writers' comments in the conversation that plainly ask for a change, and have not been dealt with. */
export function openComments(comments: PullComment[], history: PullHistory): PullComment[] {
  return comments.filter(
    (comment) =>
      isFromWriter(comment) &&
      saysSomething(comment) &&
      isChangeRequest(comment.body) &&
      !history.comments.includes(comment.id),
  );
}

/** Separates the checks that fail only on the pull request from those that fail on its base too. */
export function failedChecks(head: Check[], base: Check[]): { own: Check[]; inherited: Check[] } {
  const failsOnBase = ({ name }: Check): boolean => base.some((check) => check.name === name && isFailed(check));
  const failed = head.filter(isFailed);
  return { own: failed.filter((check) => !failsOnBase(check)), inherited: failed.filter(failsOnBase) };
}

export function isFailed({ outcome }: Check): boolean {
  return outcome === "failed";
}
