import { API_ROOT, errorReply } from "./route.ts";
import type { GitHubRoute } from "./route.ts";
import { issueJson } from "./payloads.ts";
import { canRead, sameName } from "./state.ts";
import type { FakeIssue } from "./state.ts";

const IS_FILTERS: Partial<Record<string, (issue: FakeIssue) => boolean>> = {
  issue: ({ files }) => !files,
  pr: ({ files }) => files !== undefined,
  "pull-request": ({ files }) => files !== undefined,
  open: ({ state }) => state === "open",
  closed: ({ state }) => state === "closed",
};

/** As on GitHub, each `repo:`, `org:` or `user:` widens the search, and every other term narrows it. */
export const search: GitHubRoute = {
  method: "GET",
  path: new RegExp(`^${API_ROOT}/search/issues$`),
  handle({ call, state, site, user }) {
    const terms = (call.query.get("q") ?? "").toLowerCase().replaceAll('"', "").split(/\s+/);
    const scopes = terms.flatMap((term) => /^(?:repo|org|user):(.+)/.exec(term)?.[1] ?? []);
    const inScope = (name: string): boolean =>
      scopes.length === 0 || scopes.some((scope) => sameName(scope, name) || name.startsWith(`${scope}/`));
    const repos = state.repos.filter((repo) => canRead(repo, user) && inScope(repo.name));
    if (repos.length === 0) return errorReply(422, "Validation Failed");

    const items = repos.flatMap((repo) =>
      [...repo.issues.values()]
        .filter((issue) => terms.every((term) => matches(issue, term)))
        .map((issue) => issueJson(site, repo, issue)),
    );
    const page = items.slice(0, Number(call.query.get("per_page") ?? 30));
    return { json: { total_count: items.length, incomplete_results: false, items: page } };
  },
};

function matches(issue: FakeIssue, term: string): boolean {
  const [qualifier, value] = term.split(":");
  if (value === undefined) return `${issue.title} ${issue.body ?? ""}`.toLowerCase().includes(term);
  if (qualifier === "label") return issue.labels.some((label) => sameName(label, value));
  return IS_FILTERS[value]?.(issue) ?? true;
}
