import type { Button } from "@jumpseat/core";
import { duplicatesOf, hasDone, labelsOf, replyOf, type Card } from "./card.ts";
import { hasMore, shownCard, undoable, type Deck } from "./deck.ts";

export type Move =
  | { kind: "labels" | "reply" | "close" | "keep" | "undo" | "summarize" | "similar" | "next" | "back" | "finish" }
  | { kind: "duplicate"; of: number };

type Offer = Omit<Button, "action"> & { move: Move };

/** The deck's buttons. A press counts only if its action is that of one of them. */
export function buttonsOf(deck: Deck): (Button & { move: Move })[] {
  const card = shownCard(deck);
  const offers: (Offer | false)[] = [
    ...(card ? cardOffers(card, deck.backlog !== undefined) : []),
    !card && hasMore(deck) && { label: "Continue", move: { kind: "next" }, tone: "primary" },
    undoable(deck) !== undefined && { label: "Undo", move: { kind: "undo" } },
    deck.at > 0 && { label: "Back", move: { kind: "back" } },
    !!card && deck.at > 0 && { label: "Finish", move: { kind: "finish" } },
  ];
  return offers
    .filter((offer) => offer !== false)
    .map((offer) => ({ ...offer, action: [deck.step, ...Object.values<string | number>(offer.move)].join(":") }));
}

/** Keep and Close come first, so that they stay under the thumb from one card to the next. */
function cardOffers(card: Card, inDeck: boolean): (Offer | false)[] {
  const isOpen = card.issue.state === "open";
  if (inDeck && !isOpen) return [{ label: "Next", move: { kind: "next" } }];
  if (!inDeck && hasDone(card, "close", "duplicate", "keep")) return [];
  const duplicates = duplicatesOf(card).map(({ number }): Offer => ({
    label: `Duplicate of #${number}`,
    move: { kind: "duplicate", of: number },
  }));
  return [
    isOpen && { label: "Keep", move: { kind: "keep" } },
    isOpen && { label: "Close", move: { kind: "close" }, tone: "danger" },
    ...(isOpen ? duplicates : []),
    labelsOf(card).length > 0 && { label: "Apply labels", move: { kind: "labels" }, tone: "primary" },
    replyOf(card) !== "" && { label: "Post reply", move: { kind: "reply" } },
    !card.assessment && { label: "Summarize", move: { kind: "summarize" } },
    !card.similar && { label: "Find duplicates", move: { kind: "similar" } },
  ];
}
