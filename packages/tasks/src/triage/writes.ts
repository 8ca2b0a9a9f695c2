import { escapeMarkdown, type GitHub, type Ref } from "@jumpseat/core";
import type { TriageAction } from "./card.ts";

/** One call to GitHub. Each is safe to repeat. */
export type GitHubWrite = () => Promise<unknown>;

/** Anyone may comment on a public issue, so the write that needs more rights goes first. */
export function writesToApply(github: GitHub, ref: Ref, action: TriageAction): GitHubWrite[] {
  switch (action.kind) {
    case "labels":
      return [() => github.addLabels(ref, action.labels)];
    case "reply":
      // As the card showed it, so that no link or picture is posted unseen.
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

export function writesToUndo(github: GitHub, ref: Ref, action: TriageAction): GitHubWrite[] {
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
