import type { PlacedRequest, Ref } from "@jumpseat/core";
import { issuePlace, reviewThreadPlace } from "../comments/index.ts";
import type { WebhookEvent } from "./event.ts";

/** Matches `/copilot` at the start of a comment. Four or more leading spaces would make it a Markdown code block. */
const COMMAND = /^(?:[ \t]*\r?\n)* {0,3}\/copilot(?:\s|$)/i;

export interface CommentCommand {
  login: string;
  request: PlacedRequest & { subject: Ref };
}

/** Where a command was written. GitHub numbers each kind of post separately, so the kind is part of a request's key. */
type Origin = Pick<PlacedRequest, "place" | "review" | "reviewThread"> & { kind: string };

/** Extracts the `/copilot` command from a user's new comment or review. The caller must check the user's permission. */
export function commandIn(event: WebhookEvent): CommentCommand | undefined {
  const { subject, sender, post } = event;
  if (!subject || !post || !sender || sender.isBot || !COMMAND.test(post.body)) return undefined;
  const origin = originOf(event, subject, post);
  if (!origin) return undefined;
  const { kind, ...where } = origin;
  const { login } = sender;
  return {
    login,
    request: {
      // Key on the post and not the delivery: a repository webhook and an organization webhook can both deliver it.
      key: `github:${subject.repo}:${kind}:${post.id}`,
      requester: { id: `github:${login}`, kind: "person", name: login },
      text: post.body.trim(),
      ...where,
      subject,
      unattended: true,
    },
  };
}

function originOf(
  { name, action = "" }: WebhookEvent,
  subject: Ref,
  { id, replyTo }: NonNullable<WebhookEvent["post"]>,
): Origin | undefined {
  switch (`${name}.${action}`) {
    case "issue_comment.created":
      return { kind: "comment", place: issuePlace(subject, id) };
    case "pull_request_review_comment.created": {
      const reviewThread = replyTo ?? id;
      return { kind: "review-comment", place: reviewThreadPlace(subject, reviewThread, id), reviewThread };
    }
    // A review's body takes no replies, so its answer goes in the pull request's conversation.
    case "pull_request_review.submitted":
      return { kind: "review", place: issuePlace(subject), review: id };
    default:
      return undefined;
  }
}
