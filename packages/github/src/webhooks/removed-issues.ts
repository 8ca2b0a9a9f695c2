import type { Ref } from "@jumpseat/core";
import type { WebhookEvent } from "./event.ts";

/** The issue that this event deletes or transfers to another repository, if it does. */
export function removedIssueIn({ name, action, subject }: WebhookEvent): Ref | undefined {
  return name === "issues" && (action === "deleted" || action === "transferred") ? subject : undefined;
}
