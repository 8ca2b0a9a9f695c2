import { API_ROOT, refusal } from "./route.ts";
import type { Route } from "./route.ts";
import { issueJson } from "./shapes.ts";
import { canRead, sameName } from "./world.ts";
import type { Issue } from "./world.ts";

const QUALITIES: Partial<Record<string, (issue: Issue) => boolean>> = {
  issue: ({ files }) => !files,
  pr: ({ files }) => files !== undefined,
  "pull-request": ({ files }) => files !== undefined,
  open: ({ state }) => state === "open",
  closed: ({ state }) => state === "closed",
};

/** As on GitHub, each `repo:`, `org:` or `user:` widens the search, and every other term narrows it. */
export const search: Route = {
  method: "GET",
  path: new RegExp(`^${API_ROOT}/search/issues$`),
  handle({ call, world, site, user }) {
    const terms = (call.query.get("q") ?? "").toLowerCase().replaceAll('"', "").split(/\s+/);
    const scopes = terms.flatMap((term) => /^(?:repo|org|user):(.+)/.exec(term)?.[1] ?? []);
    const inScope = (name: string): boolean =>
      scopes.length === 0 || scopes.some((scope) => sameName(scope, name) || name.startsWith(`${scope}/`));
    const repos = world.repos.filter((repo) => canRead(repo, user) && inScope(repo.name));
    if (repos.length === 0) return refusal(422, "Validation Failed");

    const items = repos.flatMap((repo) =>
      [...repo.issues.values()]
        .filter((issue) => terms.every((term) => matches(issue, term)))
        .map((issue) => issueJson(site, repo, issue)),
    );
    const page = items.slice(0, Number(call.query.get("per_page") ?? 30));
    return { json: { total_count: items.length, incomplete_results: false, items: page } };
  },
};

function matches(issue: Issue, term: string): boolean {
  const [qualifier, value] = term.split(":");
  if (value === undefined) return `${issue.title} ${issue.body ?? ""}`.toLowerCase().includes(term);
  if (qualifier === "label") return issue.labels.some((label) => sameName(label, value));
  return QUALITIES[value]?.(issue) ?? true;
}
