import { hasCode, type Issue, type TaskContext } from "@jumpseat/core";
import { findSimilarIfLoaded } from "../similar/find.ts";
import { MAX_PAGES, readNextIssues, type BacklogCursor } from "./backlog.ts";
import { cardOf, hasDone, type TriageCard } from "./card.ts";

/** All that a triage message remembers between presses. `triage <ref>` is a deck of one card, with no backlog. */
export interface TriageSession {
  repo: string;
  /** Counts the presses that were acted on. Each button carries it, so one from an earlier message does nothing. */
  step: number;
  /** Those dealt so far. */
  cards: TriageCard[];
  /** The card on show. One past the last, it is the tally. */
  at: number;
  /** The numbers that have been listed and not yet dealt. */
  queue: number[];
  backlog?: BacklogCursor;
  /** Markdown, shown above the card until the next press. */
  notice?: string;
}

export function withCard(session: TriageSession, at: number, card: TriageCard): TriageSession {
  return { ...session, at, cards: session.cards.with(at, card) };
}

export function hasMore({ queue, backlog }: TriageSession): boolean {
  return queue.length > 0 || (backlog?.pagesLeft ?? 0) > 0;
}

/** Undo is for the card on show or, since a decision turns the card, for the one before it. */
export function undoableCardIndex({ cards, at }: TriageSession): number | undefined {
  return [at, at - 1].find((index) => cards[index]?.deeds.length);
}

export async function showNextCard(context: TaskContext, session: TriageSession): Promise<TriageSession> {
  if (!session.backlog) return session;
  return session.at + 1 < session.cards.length
    ? { ...session, at: session.at + 1 }
    : loadNextCard(context, session, session.backlog);
}

/** Shows a new card, or the tally if there is none. An issue that was closed while it waited is passed over. */
async function loadNextCard(
  context: TaskContext,
  session: TriageSession,
  start: BacklogCursor,
): Promise<TriageSession> {
  let backlog = start;
  let queue = [...session.queue];
  let issue: Issue | undefined;
  let pages = 0;
  while (!issue) {
    const number = queue.shift();
    if (number !== undefined) {
      issue = await stillOpen(context, session.repo, number);
    } else if (backlog.pagesLeft > 0 && pages++ < MAX_PAGES) {
      const next = await readNextIssues(context.github, backlog);
      backlog = next.backlog;
      [issue] = next.issues;
      queue = next.issues.slice(1).map(({ number }) => number);
    } else break;
  }
  const loaded = issue ? [{ ...cardOf(issue), similar: await findSimilarIfLoaded(context, issue) }] : [];
  return { ...session, backlog, queue, at: session.cards.length, cards: [...session.cards, ...loaded] };
}

async function stillOpen({ github }: TaskContext, repo: string, number: number): Promise<Issue | undefined> {
  try {
    const issue = await github.issue({ repo, number });
    return issue.state === "open" && issue.number === number ? issue : undefined;
  } catch (error) {
    if (!hasCode(error, "not_found")) throw error;
    // To someone who may not read the repository every issue is missing, and they must not run the deck down.
    await github.repo(repo);
    return undefined;
  }
}

/** The card on show. It offers no issue that this deck has closed as a duplicate, or two could close each other. */
export function shownCard({ cards, at }: TriageSession): TriageCard | undefined {
  const card = cards[at];
  const gone = new Set(cards.filter((each) => hasDone(each, "duplicate")).map(({ issue }) => issue.number));
  return card && { ...card, similar: card.similar?.filter(({ number }) => !gone.has(number)) };
}
