import type { PlacedRequest, Ref } from "@jumpseat/core";
import { issuePlace } from "../comments/index.ts";
import type { WebhookEvent } from "./event.ts";

/** Matches `/copilot` at the start of a comment. Four or more leading spaces would make it a Markdown code block. */
const COMMAND = /^(?:[ \t]*\r?\n)* {0,3}\/copilot(?:\s|$)/i;

export interface CommentCommand {
  login: string;
  request: PlacedRequest & { subject: Ref };
}

/** Extracts the `/copilot` command from a user's new comment. The caller must check the user's permission. */
export function commandIn({ name, action, subject, sender, comment }: WebhookEvent): CommentCommand | undefined {
  if (name !== "issue_comment" || action !== "created" || !subject || !comment || !sender) return undefined;
  if (sender.isBot || !COMMAND.test(comment.body)) return undefined;
  const { login } = sender;
  return {
    login,
    request: {
      // Key on the comment and not the delivery: a repository webhook and an organization webhook can both deliver it.
      key: `github:${subject.repo}:comment:${comment.id}`,
      requester: { id: `github:${login}`, kind: "person", name: login },
      text: comment.body.trim(),
      place: issuePlace(subject, comment.id),
      subject,
      unattended: true,
    },
  };
}
