import type { HttpReply } from "../http.ts";
import { API_ROOT, errorReply, type GitHubRouteContext } from "./route.ts";

/** Users report the refusal at page 11 in some repositories, and at page 100 in others, with 100 to a page. */
const MAX_OFFSET = 1000;
const USE_CURSORS =
  "Pagination with the page parameter is not supported for large datasets, please use cursor based pagination (after/before)";

type LinkQueries = Record<string, Record<string, string | number>>;

/** The page of a list that the call asks for, with its Link header. */
export function paged<T>(context: GitHubRouteContext, items: T[], toJson: (item: T) => object): HttpReply {
  const { page, size } = requestedPage(context);
  const last = Math.max(1, Math.ceil(items.length / size));
  const links = {
    ...(page < last && { next: { page: page + 1 }, last: { page: last } }),
    ...(page > 1 && { prev: { page: page - 1 }, first: { page: 1 } }),
  };
  return { headers: linkHeader(context, links), json: items.slice((page - 1) * size, page * size).map(toJson) };
}

/** Sorts and pages as GitHub's list of issues does: `next` has a cursor, there is no `last`, and high pages are refused. */
export function pagedByCursor<T>(
  context: GitHubRouteContext,
  items: T[],
  { keyOf, ascending }: { keyOf: (item: T) => string; ascending: boolean },
  toJson: (item: T) => object,
): HttpReply {
  const { page, size } = requestedPage(context);
  const after = atob(context.call.query.get("after") ?? "");
  const offset = (page - 1) * size;
  if (!after && offset >= MAX_OFFSET) return errorReply(422, USE_CURSORS);

  const follows = (key: string, other: string): boolean => (ascending ? key > other : key < other);
  const sorted = items.map((item) => ({ item, key: keyOf(item) })).sort((a, b) => (follows(a.key, b.key) ? 1 : -1));
  const rest = after ? sorted.filter(({ key }) => follows(key, after)) : sorted.slice(offset);
  const end = rest.length > size ? rest[size - 1] : undefined;
  return {
    headers: linkHeader(context, end ? { next: { after: btoa(end.key), page: page + 1 } } : {}),
    json: rest.slice(0, size).map(({ item }) => toJson(item)),
  };
}

function requestedPage({ call }: GitHubRouteContext): { page: number; size: number } {
  const positive = (name: string, otherwise: number): number => {
    const value = parseInt(call.query.get(name) ?? "", 10);
    return value > 0 ? value : otherwise;
  };
  return { page: positive("page", 1), size: Math.min(positive("per_page", 30), 100) };
}

/** Like GitHub's, these links name a repository by its id. */
function linkHeader({ call, site, state, params }: GitHubRouteContext, queries: LinkQueries): HttpReply["headers"] {
  const repo = state.findRepo(params.name ?? "");
  const path = repo ? `${API_ROOT}/repositories/${repo.id}${params.rest ?? ""}` : call.path;
  const links = Object.entries(queries).map(([rel, changes]) => {
    const query = new URLSearchParams(call.query);
    for (const [name, value] of Object.entries(changes)) query.set(name, String(value));
    return `<${site.web}${path}?${String(query)}>; rel="${rel}"`;
  });
  return links.length > 0 ? { link: links.join(", ") } : {};
}
