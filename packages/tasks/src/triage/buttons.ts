import type { Button } from "@jumpseat/core";
import { duplicatesOf, hasDone, labelsOf, replyOf, type TriageCard } from "./card.ts";
import { hasMore, shownCard, undoableCardIndex, type TriageSession } from "./session.ts";

/** What a button does. Its values are joined, in order, into the button's action. */
export type TriageIntent =
  | { kind: "labels" | "reply" | "close" | "keep" | "undo" | "summarize" | "similar" | "next" | "back" | "finish" }
  | { kind: "duplicate"; of: number };

type ButtonSpec = Omit<Button, "action"> & { intent: TriageIntent };

/** Returns the buttons for the session's current state. A press is accepted only if its action matches one of them. */
export function buttonsOf(session: TriageSession): (Button & { intent: TriageIntent })[] {
  const card = shownCard(session);
  const specs: (ButtonSpec | false)[] = [
    ...(card ? cardButtons(card, session.backlog !== undefined) : []),
    !card && hasMore(session) && { label: "Continue", intent: { kind: "next" }, tone: "primary" },
    undoableCardIndex(session) !== undefined && { label: "Undo", intent: { kind: "undo" } },
    session.at > 0 && { label: "Back", intent: { kind: "back" } },
    !!card && session.at > 0 && { label: "Finish", intent: { kind: "finish" } },
  ];
  return specs
    .filter((spec) => spec !== false)
    .map((spec) => ({ ...spec, action: [session.step, ...Object.values<string | number>(spec.intent)].join(":") }));
}

/** Keep and Close come first, so that they are in the same position on every card. */
function cardButtons(card: TriageCard, inBacklog: boolean): (ButtonSpec | false)[] {
  const isOpen = card.issue.state === "open";
  if (inBacklog && !isOpen) return [{ label: "Next", intent: { kind: "next" } }];
  if (!inBacklog && hasDone(card, "close", "duplicate", "keep")) return [];
  const duplicates = duplicatesOf(card).map(({ number }): ButtonSpec => ({
    label: `Duplicate of #${number}`,
    intent: { kind: "duplicate", of: number },
  }));
  return [
    isOpen && { label: "Keep", intent: { kind: "keep" } },
    isOpen && { label: "Close", intent: { kind: "close" }, tone: "danger" },
    ...(isOpen ? duplicates : []),
    labelsOf(card).length > 0 && { label: "Apply labels", intent: { kind: "labels" }, tone: "primary" },
    replyOf(card) !== "" && { label: "Post reply", intent: { kind: "reply" } },
    !card.assessment && { label: "Summarize", intent: { kind: "summarize" } },
    !card.similar && { label: "Find duplicates", intent: { kind: "similar" } },
  ];
}
