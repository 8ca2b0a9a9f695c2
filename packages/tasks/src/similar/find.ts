import { type Issue, type JumpseatError, type TaskContext } from "@jumpseat/core";
import { removedIssuesKey } from "./removed-issues.ts";
import { digestOf } from "./ranking/index.ts";
import { IndexRefresh } from "./refresh.ts";

const MAX_MATCHES = 10;

export interface SimilarIssue extends Pick<Issue, "number" | "title" | "url" | "state" | "labels"> {
  /** From 0 to 1. */
  score: number;
  /** Close enough to be called a likely duplicate. */
  likely: boolean;
}

export interface SimilarSearchResult {
  matches: SimilarIssue[];
  /** How many issues the index has. */
  indexed: number;
  /** Why the index lacks some issues or their latest changes. */
  incompleteBecause?: JumpseatError;
}

/**
 * The ten issues nearest to `issue` in its repository, the best first. It builds the index if there is none, and shows
 * its progress as a step.
 */
export async function searchSimilar(context: TaskContext, issue: Issue): Promise<SimilarSearchResult> {
  const { ranking, incompleteBecause } = await new IndexRefresh(context, issue.repo).run();
  for (const { number } of (await context.kv.get(removedIssuesKey(issue.repo))) ?? []) ranking.remove(number);
  const matches = ranking
    .nearest(digestOf(issue), MAX_MATCHES + 1)
    .filter(({ number }) => number !== issue.number)
    .slice(0, MAX_MATCHES)
    .map((match) => ({ ...match, url: `${context.settings.serverUrl}/${issue.repo}/issues/${match.number}` }));
  return { matches, indexed: ranking.size, incompleteBecause };
}

/** The matches alone, for a caller to whom some are better than none. */
export async function findSimilar(context: TaskContext, issue: Issue): Promise<SimilarIssue[]> {
  return (await searchSimilar(context, issue)).matches;
}

/** The same, from an index that is at hand. Undefined if it would have to be built or loaded first. */
export async function findSimilarIfLoaded(context: TaskContext, issue: Issue): Promise<SimilarIssue[] | undefined> {
  return (await new IndexRefresh(context, issue.repo).isLoaded()) ? findSimilar(context, issue) : undefined;
}
