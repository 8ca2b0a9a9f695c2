import { DAY, inlineCode, JumpseatError, type StoreKey, type TaskContext } from "@jumpseat/core";
import { findSimilar } from "../similar/find.ts";
import type { TriageIntent } from "./buttons.ts";
import {
  cardOf,
  changesBetween,
  hasLabel,
  labelsOf,
  replyOf,
  withAction,
  withoutAction,
  type TriageCard,
  type TriageAction,
} from "./card.ts";
import { showNextCard, shownCard, undoableCardIndex, withCard, type TriageSession } from "./session.ts";
import { describeAction, renderAssessing } from "./render.ts";
import { assessedCard } from "./assessed-card.ts";
import { writesToApply, writesToUndo, type GitHubWrite } from "./writes.ts";

/** The deck after a press of one of its buttons by the person named `by`. */
export async function handlePress(
  context: TaskContext,
  session: TriageSession,
  intent: TriageIntent,
  by: string,
): Promise<TriageSession> {
  if (intent.kind === "back") return { ...session, at: session.at - 1 };
  if (intent.kind === "finish") return { ...session, at: session.cards.length };
  if (intent.kind === "next") return showNextCard(context, session);
  if (intent.kind === "undo") return undo(context, session);

  const card = shownCard(session);
  if (!card) return session;
  const key = `${context.id}-${session.step}`;
  switch (intent.kind) {
    case "summarize": {
      const discussion = await context.github.discussion(card.issue);
      renderAssessing(context, card);
      return withCard(session, session.at, { ...(await assessedCard(context, discussion)), deeds: card.deeds });
    }
    case "similar": {
      const similar = await findSimilar(context, await context.github.issue(card.issue));
      return withCard(session, session.at, { ...card, similar });
    }
    case "labels":
      return applyAction(context, session, card, { kind: "labels", labels: await existingLabels(context, card), by });
    case "reply":
      return applyAction(context, session, card, { kind: "reply", text: replyOf(card), key, by });
    case "duplicate":
      return applyAction(context, session, card, { ...intent, key, by });
    case "close":
    case "keep":
      return applyAction(context, session, card, { kind: intent.kind, by });
  }
}

/** GitHub creates a label that it does not know, and one may have been deleted since the card was made. */
async function existingLabels({ github }: TaskContext, card: TriageCard): Promise<string[]> {
  const known = (await github.labels(card.issue.repo)).map(({ name }) => name);
  const labels = labelsOf(card).filter((label) => hasLabel(known, label));
  if (labels.length > 0) return labels;
  throw new JumpseatError("conflict", `The repository no longer has ${labelsOf(card).map(inlineCode).join(" or ")}.`);
}

async function applyAction(
  context: TaskContext,
  session: TriageSession,
  card: TriageCard,
  action: TriageAction,
): Promise<TriageSession> {
  const after = withAction(card, action);
  const decided = withCard(session, session.at, after);
  const isHalfDone =
    (action.kind === "labels" && replyOf(after)) || (action.kind === "reply" && labelsOf(after).length > 0);
  // The next card is read first: a failure after the write would lose the write's Undo.
  const next = isHalfDone ? decided : await showNextCard(context, decided);
  const warned = await writeIfUnchanged(
    context,
    session,
    session.at,
    action.kind,
    writesToApply(context.github, card.issue, action),
  );
  if (warned) return warned;
  return next.at === session.at ? next : { ...next, notice: `✓ #${card.issue.number}: ${describeAction(action)}` };
}

async function undo(context: TaskContext, session: TriageSession): Promise<TriageSession> {
  const at = undoableCardIndex(session) ?? session.at;
  const card = session.cards[at];
  const action = card?.deeds.at(-1);
  if (!card || !action) return session;
  const warned = await writeIfUnchanged(context, session, at, "undo", writesToUndo(context.github, card.issue, action));
  return (
    warned ?? { ...withCard(session, at, withoutAction(card, action)), notice: `↩ Undone: ${describeAction(action)}` }
  );
}

/** Makes the writes, unless the issue is no longer as card `at` shows it. It then gives the deck that says so. */
async function writeIfUnchanged(
  { github, kv, signal, id }: TaskContext,
  session: TriageSession,
  at: number,
  kind: string,
  [first, ...others]: GitHubWrite[],
): Promise<TriageSession | undefined> {
  const card = session.cards[at];
  if (!card || !first) return undefined;
  // A press that is repeated, after a crash or a failure halfway, must not take its own write for a change.
  const begun: StoreKey<true> = { key: `triage:${id}:${session.step}:${kind}`, ttlMs: DAY };
  if (!(await kv.get(begun))) {
    const { issue, quote } = cardOf(await github.issue(card.issue));
    const changes = changesBetween(card.issue, issue).join(", and ");
    const notice = `⚠️ **#${issue.number} has changed:** ${changes}. Nothing was written. Look again before you decide.`;
    if (changes) return { ...withCard(session, at, { ...card, issue, quote }), notice };
    await kv.set(begun, true);
  }
  await first().catch(async (error: unknown) => {
    if (!signal.aborted) await kv.delete(begun);
    throw error;
  });
  for (const write of others) await write();
  return undefined;
}
