import type { PlacedRequest, Ref } from "@jumpseat/core";
import { issuePlace } from "../comments/index.ts";
import type { WebhookEvent } from "./event.ts";

/** Four spaces before it would make it code. */
const COMMAND = /^(?:[ \t]*\r?\n)* {0,3}\/copilot(?:\s|$)/i;

export interface CommentCommand {
  login: string;
  request: PlacedRequest & { subject: Ref };
}

/** The command in a person's new comment, whether or not they may give it. */
export function commandIn({ name, action, subject, sender, comment }: WebhookEvent): CommentCommand | undefined {
  if (name !== "issue_comment" || action !== "created" || !subject || !comment || !sender) return undefined;
  if (sender.isBot || !COMMAND.test(comment.body)) return undefined;
  const { login } = sender;
  return {
    login,
    request: {
      // A repository's hook and its organization's tell of one comment in two deliveries.
      key: `github:${subject.repo}:comment:${comment.id}`,
      requester: { id: `github:${login}`, kind: "person", name: login },
      text: comment.body.trim(),
      place: issuePlace(subject, comment.id),
      subject,
      unattended: true,
    },
  };
}
