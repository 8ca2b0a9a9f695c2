import {
  clip,
  count,
  escapeMarkdown,
  formatDuration,
  formatRef,
  inlineCode,
  type FooterItem,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { describeGaps, paragraphs } from "@jumpseat/toolkit";
import type { SimilarIssue } from "../similar/find.ts";
import { buttonsOf } from "./buttons.ts";
import { duplicatesOf, hasDone, labelsOf, replyOf, type TriageAction, type TriageCard } from "./card.ts";
import { hasMore, shownCard, type TriageSession } from "./session.ts";
import { describeFilter } from "./target.ts";

const codes = (labels: string[]): string => labels.map(inlineCode).join(", ");
const lines = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join("\n");
const field = (name: string, value: string): string => value && `**${name}:** ${value}`;
const linkTo = ({ issue }: TriageCard): FooterItem => ({ text: formatRef(issue), url: issue.url });

/** Updates the run's message to show the session. If there are buttons, the session is saved as the run's state. */
export function renderSession(
  { emit, request }: Pick<TaskContext, "emit" | "request">,
  session: TriageSession,
): TaskResult<TriageSession> {
  const card = shownCard(session);
  const available = request.place?.platform === "github" ? [] : buttonsOf(session);
  const buttons = available.map(({ label, action, tone }) => ({ label, action, tone }));
  const filter = session.backlog && describeFilter(session.backlog.filter);
  const notes = [card && session.backlog && position(session), filter, card && !card.assessment && "from metadata"];
  emit({
    type: "reply",
    reply: 0,
    text: paragraphs(session.notice, card ? describeCard(card) : describeTotals(session)),
    footer: [card ? linkTo(card) : { text: session.repo }, ...notes.flatMap((text) => (text ? { text } : []))],
    buttons,
  });
  return {
    status: (card?.fault ?? card?.assessment?.gaps) && !session.backlog ? "degraded" : "succeeded",
    data: { triage: card && dataOf(card), ...(session.backlog && { tally: totalsOf(session) }), buttons },
    state: buttons.length > 0 ? session : undefined,
  };
}

/** Shows the card without buttons while the model assesses the issue. */
export function renderAssessing({ emit }: Pick<TaskContext, "emit">, card: TriageCard): void {
  const footer = [linkTo(card), { text: "Assessing…" }];
  emit({ type: "reply", reply: 0, text: describeCard(card), footer, buttons: [] });
}

function describeCard(card: TriageCard): string {
  const { issue, assessment, fault } = card;
  const age = formatDuration(Date.now() - Date.parse(issue.createdAt));
  const facts = [
    issue.state !== "open" && "**Closed**",
    `By ${escapeMarkdown(issue.author)}, ${age} ago`,
    count(issue.commentCount, "comment"),
    codes(issue.labels) || "no labels",
  ];
  return paragraphs(
    lines(`**#${issue.number} ${escapeMarkdown(clip(issue.title, 200))}**`, facts.filter(Boolean).join(" · ")),
    lines(...duplicatesOf(card).map((match) => field("Likely duplicate of", describeMatch(match)))),
    assessment ? escapeMarkdown(assessment.summary) : card.quote,
    lines(
      assessment && field("Type", assessment.type),
      assessment && field("Priority", `${assessment.priority} · ${escapeMarkdown(assessment.reason)}`),
      field("Labels to add", codes(labelsOf(card))),
      field("Missing", assessment?.missing.map(escapeMarkdown).join("; ") ?? ""),
    ),
    replyOf(card) && `**Draft reply**\n> ${escapeMarkdown(replyOf(card))}`,
    fault && `⚠️ Made from metadata, not by the model. ${fault}`,
    describeGaps(assessment?.gaps),
    lines(...card.deeds.map((action) => `✓ ${describeAction(action)}`)),
  );
}

function describeMatch({ number, url, title, state }: SimilarIssue): string {
  return `[#${number}](${url}) ${escapeMarkdown(clip(title, 100))} (${state})`;
}

export function describeAction(action: TriageAction): string {
  const by = `by ${escapeMarkdown(action.by)}`;
  if (action.kind === "labels") return `Labelled ${codes(action.labels)} ${by}`;
  if (action.kind === "duplicate") return `Closed as a duplicate of #${action.of} ${by}`;
  return `${{ reply: "Reply posted", close: "Closed", keep: "Kept open" }[action.kind]} ${by}`;
}

/** Formats "3 of 40". Until the last page has been read, the total is only a lower bound. */
function position({ at, cards, queue, backlog }: TriageSession): string {
  return `${at + 1} of ${backlog?.pagesLeft ? "at least " : ""}${(cards.length + queue.length).toLocaleString("en")}`;
}

function totalsOf({ cards }: TriageSession): Record<string, number> {
  const times = (kind: TriageAction["kind"]): number => cards.filter((card) => hasDone(card, kind)).length;
  return {
    kept: times("keep"),
    closed: times("close"),
    duplicate: times("duplicate"),
    labelled: times("labels"),
    answered: times("reply"),
  };
}

function describeTotals(session: TriageSession): string {
  const more = hasMore(session);
  if (session.cards.length === 0)
    return more ? "No issue matches so far, but there are more." : "No open issue to triage.";
  const decided = session.cards.filter(({ deeds }) => deeds.length > 0).length;
  const parts = Object.entries(totalsOf(session)).flatMap(([what, times]) =>
    times > 0 ? `${times} ${what === "duplicate" ? "closed as duplicate" : what}` : [],
  );
  const isComplete = !more && decided === session.cards.length;
  return lines(
    `**${count(decided, "issue")} triaged${isComplete ? ", and none is left" : " so far"}**`,
    parts.join(" · "),
  );
}

function dataOf(card: TriageCard): object {
  const { repo, number, title, url, state } = card.issue;
  return {
    ...{ repo, number, title, url, state, source: card.assessment ? "model" : "metadata" },
    ...card.assessment,
    labels: labelsOf(card),
    duplicates: duplicatesOf(card).map(({ number, title, score }) => ({ number, title, score })),
    done: card.deeds.map(({ kind }) => kind),
  };
}
