import { hasCode, type Issue, type TaskContext } from "@jumpseat/core";
import { findSimilarIfLoaded, type SimilarityDeps } from "../similar/find.ts";
import { MAX_PAGES, readNextIssues, type BacklogCursor } from "./backlog.ts";
import { cardOf, hasDone, type TriageCard } from "./card.ts";

/**
 * The state of a triage message, saved between button presses.
 *
 * The message shows one card (an issue) at a time. A decision is written to GitHub and advances to the next card, which
 * is loaded from `queue`, or from `backlog` when the queue is empty. After the last card come the totals. `triage
 * <ref>` is a session with one card and no backlog.
 */
export interface TriageSession {
  repo: string;
  /** The number of presses handled. Each button's action includes it, so a press on an outdated button is ignored. */
  step: number;
  /** The cards loaded so far. */
  cards: TriageCard[];
  /** The index of the current card. `cards.length` means that the totals are shown. */
  at: number;
  /** Numbers of issues that have been listed but have no card yet. */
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

/** Undo applies to the current card or, because a decision advances to the next card, to the previous one. */
export function undoableCardIndex({ cards, at }: TriageSession): number | undefined {
  return [at, at - 1].find((index) => cards[index]?.deeds.length);
}

/** Advances to the next card, loading it if necessary. A session without a backlog stays on its one card. */
export async function showNextCard(context: SimilarityDeps, session: TriageSession): Promise<TriageSession> {
  if (!session.backlog) return session;
  return session.at + 1 < session.cards.length
    ? { ...session, at: session.at + 1 }
    : loadNextCard(context, session, session.backlog);
}

/** Advances to a new card, or to the totals if there is none. Issues that were closed while queued are skipped. */
async function loadNextCard(
  context: SimilarityDeps,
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

async function stillOpen(
  { github }: Pick<TaskContext, "github">,
  repo: string,
  number: number,
): Promise<Issue | undefined> {
  try {
    const issue = await github.issue({ repo, number });
    return issue.state === "open" && issue.number === number ? issue : undefined;
  } catch (error) {
    if (!hasCode(error, "not_found")) throw error;
    // A user without access to the repository gets `not_found` for every issue. This call throws for them, so that
    // their press does not empty the queue.
    await github.repo(repo);
    return undefined;
  }
}

/**
 * Returns the current card. Issues that this session closed as duplicates are removed from its similar issues, so that
 * two issues cannot be closed as duplicates of each other.
 */
export function shownCard({ cards, at }: TriageSession): TriageCard | undefined {
  const card = cards[at];
  const closedAsDuplicate = new Set(
    cards.filter((each) => hasDone(each, "duplicate")).map(({ issue }) => issue.number),
  );
  return card && { ...card, similar: card.similar?.filter(({ number }) => !closedAsDuplicate.has(number)) };
}
