import type { WatchEvent } from "@jumpseat/core";
import type { WebhookEvent } from "./event.ts";

/** The events that can give a watch something to do, or end it. Labels, assignees and the like cannot. */
const ON_A_PULL_REQUEST = new Set([
  "pull_request.synchronize",
  "pull_request.edited",
  "pull_request.closed",
  "pull_request_review.submitted",
  "pull_request_review.dismissed",
  "pull_request_review_comment.created",
  "issue_comment.created",
]);

/**
 * Returns whose watches should read GitHub now. Nothing else is taken from the event, so a late, repeated or lost
 * delivery changes only when a watch acts.
 */
export function pullActivityIn(event: WebhookEvent): WatchEvent | undefined {
  const { name, action = "", repo, subject, isPullRequest, checkedCommit, branch } = event;
  if (!repo) return undefined;
  if (subject && isPullRequest && ON_A_PULL_REQUEST.has(`${name}.${action}`)) return { repo, pulls: [subject.number] };
  // A check's own list of pull requests is empty for a fork, and a commit status has no such list.
  if (checkedCommit) return { repo, commit: checkedCommit };
  // No event reports a conflict, but a push to the base is what causes one.
  return name === "push" && branch ? { repo, branch } : undefined;
}
