import { JumpseatError, type CodeMatches, type Issue } from "@jumpseat/core";
import { z } from "zod";
import { statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import { issueSchema } from "../api/schemas.ts";

const MAX_RESULTS = 20;
/** Syntax that could extend a search beyond one repository. GitHub combines multiple scope qualifiers with OR. */
const SCOPE_WIDENING_SYNTAX = /-?\b(?:repo|org|user|owner):\S*|\bOR\b|[()]/gi;
const KIND_QUALIFIER = /(?:^|\s)(?:is|type):(?:issue|pr|pull-request)\b/i;

const codeResultsSchema = z.object({
  total_count: z.number(),
  incomplete_results: z.boolean(),
  items: z.array(
    z.object({
      path: z.string(),
      repository: z.object({ full_name: z.string() }),
      text_matches: z.array(z.object({ fragment: z.string().default("") })).default([]),
    }),
  ),
});

/** Searches the issues and pull requests of one repository. The query cannot extend the search to any other. */
export async function searchIssues(rest: RestClient, repo: string, query: string): Promise<Issue[]> {
  const terms = query.replace(SCOPE_WIDENING_SYNTAX, " ").trim();
  // With a GitHub App's user token, GitHub rejects a search for issues and pull requests together.
  const queries = KIND_QUALIFIER.test(terms) ? [terms] : [`is:issue ${terms}`, `is:pull-request ${terms}`];
  const lists = await Promise.all(queries.map((each) => search(rest, repo, each)));
  const ranked = lists.flatMap((list) => list.map((issue, rank) => ({ issue, rank })));
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MAX_RESULTS)
    .map(({ issue }) => issue);
}

async function search(rest: RestClient, repo: string, terms: string): Promise<Issue[]> {
  const path = `/search/issues?per_page=${MAX_RESULTS}&${String(new URLSearchParams({ q: `repo:${repo} ${terms}` }))}`;
  const ownIssues = z
    .array(z.looseObject({ repository_url: z.string() }))
    .transform((items): unknown =>
      items.filter(({ repository_url }) => repository_url.toLowerCase().endsWith(`/repos/${repo.toLowerCase()}`)),
    )
    .pipe(z.array(issueSchema));
  const { items } = await rest.get(path, z.object({ items: ownIssues })).catch(explainBadQuery(repo));
  return items.map((issue) => ({ ...issue, repo }));
}

/** Searches the code of one repository's default branch. The query cannot extend the search to any other. */
export async function searchCode(rest: RestClient, repo: string, query: string): Promise<CodeMatches> {
  if (rest.anonymous) {
    throw new JumpseatError("settings", "GitHub's code search needs a token: a sign-in, GITHUB_TOKEN or the App.");
  }
  const q = `repo:${repo} ${query.replace(SCOPE_WIDENING_SYNTAX, " ").trim()}`;
  const path = `/search/code?per_page=${MAX_RESULTS}&${String(new URLSearchParams({ q }))}`;
  const found = await rest
    .get(path, codeResultsSchema, "application/vnd.github.text-match+json")
    .catch(explainBadQuery(repo));
  const files = found.items
    .filter(({ repository }) => repository.full_name.toLowerCase() === repo.toLowerCase())
    .map(({ path, text_matches }) => ({ path, fragments: text_matches.map(({ fragment }) => fragment) }));
  return { files, partial: found.incomplete_results || found.total_count > found.items.length };
}

function explainBadQuery(repo: string): (cause: unknown) => never {
  return (cause) => {
    if (statusOf(cause) !== 422) throw cause;
    const message = `GitHub cannot search ${repo} for that. Check the repository's name, and use fewer, plainer words.`;
    throw new JumpseatError("usage", message, { cause });
  };
}
