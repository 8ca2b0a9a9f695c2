import { departuresFrom, type Issue, type JumpseatError, type TaskContext } from "@jumpseat/core";
import { digestOf } from "./ranking/index.ts";
import { Refresh } from "./refresh.ts";

const BEST = 10;

export interface Match extends Pick<Issue, "number" | "title" | "url" | "state" | "labels"> {
  /** From 0 to 1. */
  score: number;
  /** Close enough to be called a likely duplicate. */
  likely: boolean;
}

export interface Search {
  matches: Match[];
  /** How many issues the index has. */
  indexed: number;
  /** Why the index lacks some issues or their latest changes. */
  shortfall?: JumpseatError;
}

/**
 * The ten issues nearest to `issue` in its repository, the best first. It builds the index if there is none, and shows
 * its progress as a step.
 */
export async function searchSimilar(context: TaskContext, issue: Issue): Promise<Search> {
  const { ranking, shortfall } = await new Refresh(context, issue.repo).run();
  for (const { number } of (await context.shelf.get(departuresFrom(issue.repo))) ?? []) ranking.remove(number);
  const matches = ranking
    .nearest(digestOf(issue), BEST + 1)
    .filter(({ number }) => number !== issue.number)
    .slice(0, BEST)
    .map((match) => ({ ...match, url: `${context.settings.serverUrl}/${issue.repo}/issues/${match.number}` }));
  return { matches, indexed: ranking.size, shortfall };
}

/** The matches alone, for a caller to whom some are better than none. */
export async function findSimilar(context: TaskContext, issue: Issue): Promise<Match[]> {
  return (await searchSimilar(context, issue)).matches;
}

/** The same, from an index that is at hand. Undefined if it would have to be built or loaded first. */
export async function peekSimilar(context: TaskContext, issue: Issue): Promise<Match[] | undefined> {
  return (await new Refresh(context, issue.repo).isQuick()) ? findSimilar(context, issue) : undefined;
}
