import type { Issue, JumpseatError, TaskContext } from "@jumpseat/core";
import { digestOf } from "./ranking/index.ts";
import { IndexRefresh } from "./refresh.ts";
import { removedIssuesKey } from "./removed-issues.ts";

const MAX_MATCHES = 10;

export type SimilarityDeps = Pick<TaskContext, "github" | "kv" | "emit" | "signal" | "settings">;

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
  /** Set if the index could not be brought up to date, so that it may lack issues or recent changes. */
  incompleteBecause?: JumpseatError;
}

/**
 * Finds the issues most similar to `issue` in its repository, best first. It first builds or updates the index, and
 * reports slow indexing as a step of the run.
 */
export async function searchSimilar(
  context: SimilarityDeps,
  issue: Pick<Issue, "repo"> & Parameters<typeof digestOf>[0],
): Promise<SimilarSearchResult> {
  const { ranking, incompleteBecause } = await new IndexRefresh(context, issue.repo).run();
  for (const { number } of (await context.kv.get(removedIssuesKey(issue.repo))) ?? []) ranking.remove(number);
  const matches = ranking
    .nearest(digestOf(issue), MAX_MATCHES + 1)
    .filter(({ number }) => number !== issue.number)
    .slice(0, MAX_MATCHES)
    .map((match) => ({ ...match, url: `${context.settings.serverUrl}/${issue.repo}/issues/${match.number}` }));
  return { matches, indexed: ranking.size, incompleteBecause };
}

/** Like `searchSimilar`, for callers that do not need to know whether the index was complete. */
export async function findSimilar(context: SimilarityDeps, issue: Issue): Promise<SimilarIssue[]> {
  return (await searchSimilar(context, issue)).matches;
}

/**
 * Like `findSimilar`, but returns undefined instead of waiting for the index to be built or loaded into this worker.
 */
export async function findSimilarIfLoaded(context: SimilarityDeps, issue: Issue): Promise<SimilarIssue[] | undefined> {
  return (await new IndexRefresh(context, issue.repo).isLoaded()) ? findSimilar(context, issue) : undefined;
}
