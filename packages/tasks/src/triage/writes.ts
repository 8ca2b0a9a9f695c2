import { escapeMarkdown, type GitHub, type Ref } from "@jumpseat/core";
import type { TriageAction } from "./card.ts";

/** One idempotent call to GitHub. */
export type TriageWrite = () => Promise<unknown>;

/**
 * Returns the calls that carry out an action. Closing comes before commenting, because anyone may comment on a public
 * issue: a user who may not close it then fails before leaving a comment.
 */
export function writesToApply(github: GitHub, ref: Ref, action: TriageAction): TriageWrite[] {
  switch (action.kind) {
    case "labels":
      return [() => github.addLabels(ref, action.labels)];
    case "reply":
      // Escaped as on the card, so that the comment has no link or image that the user did not see.
      return [() => github.comment(ref, escapeMarkdown(action.text), action.key)];
    case "close":
      return [() => github.close(ref, "not_planned")];
    case "duplicate":
      return [
        () => github.close(ref, "duplicate"),
        () => github.comment(ref, `Duplicate of #${action.of}`, action.key),
      ];
    case "keep":
      return [];
  }
}

export function writesToUndo(github: GitHub, ref: Ref, action: TriageAction): TriageWrite[] {
  switch (action.kind) {
    case "labels":
      return action.labels.map((label) => () => github.removeLabel(ref, label));
    case "reply":
      return [() => github.deleteComment(ref, action.key)];
    case "close":
      return [() => github.reopen(ref)];
    case "duplicate":
      return [() => github.reopen(ref), () => github.deleteComment(ref, action.key)];
    case "keep":
      return [];
  }
}
