import {
  clip,
  count,
  escapeMarkdown,
  formatDuration,
  formatRef,
  inlineCode,
  type Note,
  type Outcome,
  type TaskContext,
} from "@jumpseat/core";
import { paragraphs } from "../shared/prompt.ts";
import type { Match } from "../similar/find.ts";
import { PAGE_SIZE } from "./backlog.ts";
import { buttonsOf } from "./buttons.ts";
import { duplicatesOf, hasDone, labelsOf, replyOf, type Card, type Deed } from "./card.ts";
import { hasMore, shownCard, type Deck } from "./deck.ts";
import { describeFilter } from "./target.ts";

const codes = (labels: string[]): string => labels.map(inlineCode).join(", ");
const lines = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join("\n");
const field = (name: string, value: string): string => value && `**${name}:** ${value}`;
const linkTo = ({ issue }: Card): Note => ({ text: formatRef(issue), url: issue.url });

/** Rewrites the run's one message to show the deck, and keeps the run open to presses where there can be any. */
export function show({ emit, request }: TaskContext, deck: Deck): Outcome<Deck> {
  const card = shownCard(deck);
  const offered = request.place?.platform === "github" ? [] : buttonsOf(deck);
  const buttons = offered.map(({ label, action, tone }) => ({ label, action, tone }));
  const filter = deck.backlog && describeFilter(deck.backlog.filter);
  const notes = [card && deck.backlog && position(deck), filter, card && !card.assessment && "from metadata"];
  emit({
    type: "reply",
    reply: 0,
    text: paragraphs(deck.notice, card ? describeCard(card) : describeTally(deck)),
    footer: [card ? linkTo(card) : { text: deck.repo }, ...notes.flatMap((text) => (text ? { text } : []))],
    buttons,
  });
  return {
    status: card?.fault && !deck.backlog ? "degraded" : "succeeded",
    data: { triage: card && dataOf(card), ...(deck.backlog && { tally: tallyOf(deck) }), buttons },
    state: buttons.length > 0 ? deck : undefined,
  };
}

/** What is known of the issue, while the model reads it. */
export function showWork({ emit }: TaskContext, card: Card): void {
  const footer = [linkTo(card), { text: "Assessing…" }];
  emit({ type: "reply", reply: 0, text: describeCard(card), footer, buttons: [] });
}

function describeCard(card: Card): string {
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
    lines(...card.deeds.map((deed) => `✓ ${describeDeed(deed)}`)),
  );
}

function describeMatch({ number, url, title, state }: Match): string {
  return `[#${number}](${url}) ${escapeMarkdown(clip(title, 100))} (${state})`;
}

export function describeDeed(deed: Deed): string {
  const by = `by ${escapeMarkdown(deed.by)}`;
  if (deed.kind === "labels") return `Labelled ${codes(deed.labels)} ${by}`;
  if (deed.kind === "duplicate") return `Closed as a duplicate of #${deed.of} ${by}`;
  return `${{ reply: "Reply posted", close: "Closed", keep: "Kept open" }[deed.kind]} ${by}`;
}

/** Pages that have not been read hold pull requests too, so until the last one there is only a bound. */
function position({ at, cards, queue, backlog }: Deck): string {
  const unread = (backlog?.pagesLeft ?? 0) * PAGE_SIZE;
  return `${at + 1} of ${unread > 0 ? "up to " : ""}${(cards.length + queue.length + unread).toLocaleString("en")}`;
}

function tallyOf({ cards }: Deck): Record<string, number> {
  const times = (kind: Deed["kind"]): number => cards.filter((card) => hasDone(card, kind)).length;
  return {
    kept: times("keep"),
    closed: times("close"),
    duplicate: times("duplicate"),
    labelled: times("labels"),
    answered: times("reply"),
  };
}

function describeTally(deck: Deck): string {
  const more = hasMore(deck);
  if (deck.cards.length === 0)
    return more ? "No issue matches so far, but there are more." : "No open issue to triage.";
  const decided = deck.cards.filter(({ deeds }) => deeds.length > 0).length;
  const parts = Object.entries(tallyOf(deck)).flatMap(([what, times]) =>
    times > 0 ? `${times} ${what === "duplicate" ? "closed as duplicate" : what}` : [],
  );
  const isWhole = !more && decided === deck.cards.length;
  return lines(
    `**${count(decided, "issue")} triaged${isWhole ? ", and none is left" : " so far"}**`,
    parts.join(" · "),
  );
}

function dataOf(card: Card): object {
  const { repo, number, title, url, state } = card.issue;
  return {
    ...{ repo, number, title, url, state, source: card.assessment ? "model" : "metadata" },
    ...card.assessment,
    labels: labelsOf(card),
    duplicates: duplicatesOf(card).map(({ number, title, score }) => ({ number, title, score })),
    done: card.deeds.map(({ kind }) => kind),
  };
}
