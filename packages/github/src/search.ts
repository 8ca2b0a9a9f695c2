import { JumpseatError, type Issue } from "@jumpseat/core";
import { z } from "zod";
import { statusOf } from "./failures.ts";
import type { Rest } from "./rest.ts";
import { issueSchema } from "./schemas.ts";

const MOST = 20;
/** All that could widen a search: GitHub joins several scopes with "or". */
const WIDENING = /-?\b(?:repo|org|user|owner):\S*|\bOR\b|[()]/gi;
const NAMES_A_KIND = /(?:^|\s)(?:is|type):(?:issue|pr|pull-request)\b/i;

const resultsSchema = z.object({ items: z.array(z.looseObject({ repository_url: z.string() })) });

export async function searchIssues(rest: Rest, repo: string, query: string): Promise<Issue[]> {
  const terms = query.replace(WIDENING, " ").trim();
  // GitHub refuses to search both kinds at once with an App's user token.
  const queries = NAMES_A_KIND.test(terms) ? [terms] : [`is:issue ${terms}`, `is:pull-request ${terms}`];
  const lists = await Promise.all(queries.map((each) => search(rest, repo, each)));
  const ranked = lists.flatMap((list) => list.map((issue, rank) => ({ issue, rank })));
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MOST)
    .map(({ issue }) => issue);
}

async function search(rest: Rest, repo: string, terms: string): Promise<Issue[]> {
  const path = `/search/issues?per_page=${MOST}&${String(new URLSearchParams({ q: `repo:${repo} ${terms}` }))}`;
  const { items } = await rest.get(path, resultsSchema).catch((cause: unknown) => {
    if (statusOf(cause) !== 422) throw cause;
    const message = `GitHub cannot search ${repo} for that. Check the repository's name, and use fewer, plainer words.`;
    throw new JumpseatError("usage", message, { cause });
  });
  return items
    .filter(({ repository_url }) => repository_url.toLowerCase().endsWith(`/repos/${repo.toLowerCase()}`))
    .map((item) => ({ ...issueSchema.parse(item), repo }));
}
