/** Narrows what is open on a pull request to what a request asks for. */
import type { Check, FixScope, ReviewThread } from "@jumpseat/core";
import { namedThread, type OpenThread } from "./feedback.ts";
import type { PullHistory } from "./history.ts";
import type { RoundScope } from "./types.ts";

export type Finding = NonNullable<FixScope["findings"]>[number];

export const EVERYTHING: RoundScope = { checks: true, comments: true, conflict: true };

export function isCheckWanted({ checks = [] }: RoundScope, { name }: Check): boolean {
  return checks === true || checks.includes(name);
}

/** The threads to work on, tasks first, and the findings that have no thread. A resolved finding is dropped. */
export function threadsInScope(
  scope: RoundScope,
  all: ReviewThread[],
  open: OpenThread[],
  history: PullHistory,
): { threads: OpenThread[]; findings: Finding[] } {
  const { threads: ids = [], findings = [], requestThread, review, comments } = scope;
  const has = (thread: ReviewThread, wanted: (number | undefined)[]): boolean =>
    thread.comments.some(({ id }) => wanted.includes(id));
  const named = all.flatMap((thread) => {
    if (has(thread, [requestThread])) return { ...namedThread(thread, history), isRequestThread: true };
    const isInReview = review !== undefined && thread.reviewId === review;
    const isNamed = isInReview || has(thread, ids) || findings.some((finding) => isThreadOf(finding, thread));
    return isNamed && !thread.resolved ? namedThread(thread, history) : [];
  });
  const others = comments ? open.filter(({ id }) => !named.some((thread) => thread.id === id)) : [];
  return {
    threads: [...named, ...others].sort((a, b) => Number(b.source === "writer") - Number(a.source === "writer")),
    findings: findings.filter((finding) => !all.some((thread) => isThreadOf(finding, thread))),
  };
}

function isThreadOf({ path, text }: Finding, { comments: [first], ...thread }: ReviewThread): boolean {
  return first.isOwn && thread.path === path && text.trim() !== "" && first.body.includes(text.trim());
}
