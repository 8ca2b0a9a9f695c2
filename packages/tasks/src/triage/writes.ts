import { escapeMarkdown, type GitHub, type Ref } from "@jumpseat/core";
import type { Deed } from "./card.ts";

/** One call to GitHub. Each is safe to repeat. */
export type Write = () => Promise<unknown>;

/** Anyone may comment on a public issue, so the write that needs more rights goes first. */
export function doing(github: GitHub, ref: Ref, deed: Deed): Write[] {
  switch (deed.kind) {
    case "labels":
      return [() => github.addLabels(ref, deed.labels)];
    case "reply":
      // As the card showed it, so that no link or picture is posted unseen.
      return [() => github.comment(ref, escapeMarkdown(deed.text), deed.key)];
    case "close":
      return [() => github.close(ref, "not_planned")];
    case "duplicate":
      return [() => github.close(ref, "duplicate"), () => github.comment(ref, `Duplicate of #${deed.of}`, deed.key)];
    case "keep":
      return [];
  }
}

export function undoing(github: GitHub, ref: Ref, deed: Deed): Write[] {
  switch (deed.kind) {
    case "labels":
      return deed.labels.map((label) => () => github.removeLabel(ref, label));
    case "reply":
      return [() => github.uncomment(ref, deed.key)];
    case "close":
      return [() => github.reopen(ref)];
    case "duplicate":
      return [() => github.reopen(ref), () => github.uncomment(ref, deed.key)];
    case "keep":
      return [];
  }
}
