import { DAY, inlineCode, JumpseatError, type StoreKey, type TaskContext } from "@jumpseat/core";
import { findSimilar, type SimilarityDeps } from "../similar/find.ts";
import { assessedCard, type AssessmentDeps } from "./assessed-card.ts";
import type { TriageIntent } from "./buttons.ts";
import {
  cardOf,
  changesBetween,
  hasLabel,
  labelsOf,
  replyOf,
  withAction,
  withoutAction,
  type TriageAction,
  type TriageCard,
} from "./card.ts";
import { describeAction, renderAssessing } from "./render.ts";
import { shownCard, showNextCard, undoableCardIndex, withCard, type TriageSession } from "./session.ts";
import { writesToApply, writesToUndo, type TriageWrite } from "./writes.ts";

/** Handles a button press by the user named `by`, and returns the updated session. */
export async function handlePress(
  context: AssessmentDeps & Pick<TaskContext, "id">,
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

/**
 * Returns the suggested labels that still exist. GitHub would recreate one that was deleted after the card was made.
 */
async function existingLabels({ github }: Pick<TaskContext, "github">, card: TriageCard): Promise<string[]> {
  const known = (await github.labels(card.issue.repo)).map(({ name }) => name);
  const labels = labelsOf(card).filter((label) => hasLabel(known, label));
  if (labels.length > 0) return labels;
  throw new JumpseatError("conflict", `The repository no longer has ${labelsOf(card).map(inlineCode).join(" or ")}.`);
}

async function applyAction(
  context: SimilarityDeps & Pick<TaskContext, "id">,
  session: TriageSession,
  card: TriageCard,
  action: TriageAction,
): Promise<TriageSession> {
  const after = withAction(card, action);
  const decided = withCard(session, session.at, after);
  // Stay on the card while it still offers the other of its two suggestions, the labels and the reply.
  const isHalfDone =
    (action.kind === "labels" && replyOf(after)) || (action.kind === "reply" && labelsOf(after).length > 0);
  // Load the next card before writing. If loading failed after the write, the action would not be saved and could not
  // be undone.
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

async function undo(
  context: Pick<TaskContext, "github" | "kv" | "signal" | "id">,
  session: TriageSession,
): Promise<TriageSession> {
  const at = undoableCardIndex(session) ?? session.at;
  const card = session.cards[at];
  const action = card?.deeds.at(-1);
  if (!card || !action) return session;
  const warned = await writeIfUnchanged(context, session, at, "undo", writesToUndo(context.github, card.issue, action));
  return (
    warned ?? { ...withCard(session, at, withoutAction(card, action)), notice: `↩ Undone: ${describeAction(action)}` }
  );
}

/**
 * Performs the writes and returns undefined. If the issue has changed since card `at` was shown, it writes nothing and
 * returns a session with the refreshed card and a warning.
 */
async function writeIfUnchanged(
  { github, kv, signal, id }: Pick<TaskContext, "github" | "kv" | "signal" | "id">,
  session: TriageSession,
  at: number,
  kind: string,
  [first, ...others]: TriageWrite[],
): Promise<TriageSession | undefined> {
  const card = session.cards[at];
  if (!card || !first) return undefined;
  // Marks that the writes have started. A press repeated after a crash or a partial failure then skips the check, which
  // would mistake our own write for someone else's change.
  const startedKey: StoreKey<true> = { key: `triage:${id}:${session.step}:${kind}`, ttlMs: DAY };
  if (!(await kv.get(startedKey))) {
    const { issue, quote } = cardOf(await github.issue(card.issue));
    const changes = changesBetween(card.issue, issue).join(", and ");
    const notice = `⚠️ **#${issue.number} has changed:** ${changes}. Nothing was written. Look again before you decide.`;
    if (changes) return { ...withCard(session, at, { ...card, issue, quote }), notice };
    await kv.set(startedKey, true);
  }
  await first().catch(async (error: unknown) => {
    if (!signal.aborted) await kv.delete(startedKey);
    throw error;
  });
  for (const write of others) await write();
  return undefined;
}
