import { API_ROOT, errorReply } from "./route.ts";
import type { GitHubRoute, GitHubRouteContext } from "./route.ts";
import { issueJson, repoJson } from "./payloads.ts";
import { canRead, sameName } from "./state.ts";
import type { FakeIssue, FakeRepo } from "./state.ts";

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
  handle(context) {
    const { call, site, user } = context;
    const { terms, repos } = readQuery(context);
    if (repos.length === 0) return errorReply(422, "Validation Failed");

    const items = repos.flatMap((repo) =>
      [...repo.issues.values()]
        .filter((issue) => terms.every((term) => matches(issue, term.replace(/:@me$/, `:${user?.login ?? ""}`))))
        .map((issue) => issueJson(site, repo, issue)),
    );
    const page = items.slice(0, Number(call.query.get("per_page") ?? 30));
    return { json: { total_count: items.length, incomplete_results: false, items: page } };
  },
};

/** Searches default branches. As on GitHub, it needs a token, and gives fragments only for their media type. */
export const codeSearch: GitHubRoute = {
  method: "GET",
  path: new RegExp(`^${API_ROOT}/search/code$`),
  handle(context) {
    const { call, site, git, user } = context;
    if (!user) return errorReply(401, "Requires authentication");
    const { terms, repos } = readQuery(context);
    const words = terms.filter((term) => term && !term.includes(":"));
    if (repos.length === 0 || words.length === 0) return errorReply(422, "Validation Failed");

    const items = repos.flatMap((repo) =>
      (git.lines(repo, ["ls-tree", "-r", "--name-only", "HEAD"]) ?? []).flatMap((path) => {
        const text = String(git.file(repo, "HEAD", path));
        if (!words.every((word) => text.toLowerCase().includes(word))) return [];
        const lines = text.split("\n").filter((line) => words.some((word) => line.toLowerCase().includes(word)));
        const fragments = lines.slice(0, 2).map((fragment) => ({ property: "content", fragment }));
        const text_matches = call.headers.accept?.includes("text-match") ? fragments : undefined;
        return { path, repository: repoJson(site, repo), text_matches };
      }),
    );
    const page = items.slice(0, Number(call.query.get("per_page") ?? 30));
    return { json: { total_count: items.length, incomplete_results: false, items: page } };
  },
};

function readQuery({ call, state, user }: GitHubRouteContext): { terms: string[]; repos: FakeRepo[] } {
  const terms = (call.query.get("q") ?? "").toLowerCase().replaceAll('"', "").split(/\s+/);
  const scopes = terms.flatMap((term) => /^(?:repo|org|user):(.+)/.exec(term)?.[1] ?? []);
  const inScope = (name: string): boolean =>
    scopes.length === 0 || scopes.some((scope) => sameName(scope, name) || name.startsWith(`${scope}/`));
  return { terms, repos: state.repos.filter((repo) => canRead(repo, user) && inScope(repo.name)) };
}

function matches(issue: FakeIssue, term: string): boolean {
  const [qualifier, value] = term.split(":");
  if (value === undefined) return `${issue.title} ${issue.body ?? ""}`.toLowerCase().includes(term);
  if (qualifier === "label") return issue.labels.some((label) => sameName(label, value));
  if (qualifier === "author") return sameName(issue.user ?? "", value);
  if (qualifier === "assignee") return (issue.assignees ?? []).some((login) => sameName(login, value));
  return IS_FILTERS[value]?.(issue) ?? true;
}
