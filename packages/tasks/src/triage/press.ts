import { DAY, inlineCode, JumpseatError, type Slot, type TaskContext } from "@jumpseat/core";
import { findSimilar } from "../similar/find.ts";
import type { Move } from "./buttons.ts";
import {
  cardOf,
  changesBetween,
  hasLabel,
  labelsOf,
  replyOf,
  withDeed,
  withoutDeed,
  type Card,
  type Deed,
} from "./card.ts";
import { forward, shownCard, undoable, withCard, type Deck } from "./deck.ts";
import { describeDeed, showWork } from "./show.ts";
import { study } from "./study.ts";
import { doing, undoing, type Write } from "./writes.ts";

/** The deck after a press of one of its buttons by the person named `by`. */
export async function play(context: TaskContext, deck: Deck, move: Move, by: string): Promise<Deck> {
  if (move.kind === "back") return { ...deck, at: deck.at - 1 };
  if (move.kind === "finish") return { ...deck, at: deck.cards.length };
  if (move.kind === "next") return forward(context, deck);
  if (move.kind === "undo") return undo(context, deck);

  const card = shownCard(deck);
  if (!card) return deck;
  const key = `${context.id}-${deck.step}`;
  switch (move.kind) {
    case "summarize": {
      const discussion = await context.github.discussion(card.issue);
      showWork(context, card);
      return withCard(deck, deck.at, { ...(await study(context, discussion)), deeds: card.deeds });
    }
    case "similar": {
      const similar = await findSimilar(context, await context.github.issue(card.issue));
      return withCard(deck, deck.at, { ...card, similar });
    }
    case "labels":
      return decide(context, deck, card, { kind: "labels", labels: await existingLabels(context, card), by });
    case "reply":
      return decide(context, deck, card, { kind: "reply", text: replyOf(card), key, by });
    case "duplicate":
      return decide(context, deck, card, { ...move, key, by });
    case "close":
    case "keep":
      return decide(context, deck, card, { kind: move.kind, by });
  }
}

/** GitHub creates a label that it does not know, and one may have been deleted since the card was made. */
async function existingLabels({ github }: TaskContext, card: Card): Promise<string[]> {
  const known = (await github.labels(card.issue.repo)).map(({ name }) => name);
  const labels = labelsOf(card).filter((label) => hasLabel(known, label));
  if (labels.length > 0) return labels;
  throw new JumpseatError("conflict", `The repository no longer has ${labelsOf(card).map(inlineCode).join(" or ")}.`);
}

async function decide(context: TaskContext, deck: Deck, card: Card, deed: Deed): Promise<Deck> {
  const after = withDeed(card, deed);
  const decided = withCard(deck, deck.at, after);
  const isHalfDone =
    (deed.kind === "labels" && replyOf(after)) || (deed.kind === "reply" && labelsOf(after).length > 0);
  // The next card is read first: a failure after the write would lose the write's Undo.
  const next = isHalfDone ? decided : await forward(context, decided);
  const warned = await writeIfUnchanged(context, deck, deck.at, deed.kind, doing(context.github, card.issue, deed));
  if (warned) return warned;
  return next.at === deck.at ? next : { ...next, notice: `✓ #${card.issue.number}: ${describeDeed(deed)}` };
}

async function undo(context: TaskContext, deck: Deck): Promise<Deck> {
  const at = undoable(deck) ?? deck.at;
  const card = deck.cards[at];
  const deed = card?.deeds.at(-1);
  if (!card || !deed) return deck;
  const warned = await writeIfUnchanged(context, deck, at, "undo", undoing(context.github, card.issue, deed));
  return warned ?? { ...withCard(deck, at, withoutDeed(card, deed)), notice: `↩ Undone: ${describeDeed(deed)}` };
}

/** Makes the writes, unless the issue is no longer as card `at` shows it. It then gives the deck that says so. */
async function writeIfUnchanged(
  { github, shelf, signal, id }: TaskContext,
  deck: Deck,
  at: number,
  kind: string,
  [first, ...others]: Write[],
): Promise<Deck | undefined> {
  const card = deck.cards[at];
  if (!card || !first) return undefined;
  // A press that is repeated, after a crash or a failure halfway, must not take its own write for a change.
  const begun: Slot<true> = { key: `triage:${id}:${deck.step}:${kind}`, ttlMs: DAY };
  if (!(await shelf.get(begun))) {
    const { issue, quote } = cardOf(await github.issue(card.issue));
    const changes = changesBetween(card.issue, issue).join(", and ");
    const notice = `⚠️ **#${issue.number} has changed:** ${changes}. Nothing was written. Look again before you decide.`;
    if (changes) return { ...withCard(deck, at, { ...card, issue, quote }), notice };
    await shelf.set(begun, true);
  }
  await first().catch(async (error: unknown) => {
    if (!signal.aborted) await shelf.delete(begun);
    throw error;
  });
  for (const write of others) await write();
  return undefined;
}
