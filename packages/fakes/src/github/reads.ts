import type { HttpReply } from "../http.ts";
import { findComment } from "./comments.ts";
import { paged, pagedByCursor } from "./paging.ts";
import { API_ROOT, moved, notFound, errorReply, repoRoute } from "./route.ts";
import type { GitHubRouteContext, GitHubRoute } from "./route.ts";
import { commentJson, issueJson, repoJson, userJson } from "./payloads.ts";
import { canRead, canWrite, sameName } from "./state.ts";
import type { FakeIssue, FakeRepo } from "./state.ts";
import { timelineOf } from "./timeline.ts";

type IssueHandler = (context: GitHubRouteContext, repo: FakeRepo, issue: FakeIssue) => HttpReply;

/** The fake GitHub's GET routes for the signed-in user, repositories, permissions, issues and comments. */
export const reads: GitHubRoute[] = [
  {
    method: "GET",
    path: new RegExp(`^${API_ROOT}/user$`),
    handle({ site, user }: GitHubRouteContext): HttpReply {
      if (!user) return errorReply(401, "Requires authentication");
      const headers = user.expires ? { "github-authentication-token-expiration": user.expires } : {};
      return { headers, json: userJson(site, user.login) };
    },
  },
  repoRoute("GET", "", ({ site }, repo) => ({ json: repoJson(site, repo) })),
  {
    method: "GET",
    path: new RegExp(`^${API_ROOT}/user/repos$`),
    handle(context: GitHubRouteContext): HttpReply {
      const { state, site, user } = context;
      if (!user) return errorReply(401, "Requires authentication");
      const own = state.repos.filter(({ readers, writers = [] }) => [...readers, ...writers].includes(user.login));
      return paged(context, own, (repo) => repoJson(site, repo));
    },
  },
  repoRoute("GET", "/collaborators/(?<login>[^/]+)/permission", ({ user, params }, repo) => {
    if (!user) return errorReply(401, "Requires authentication");
    if (!canWrite(repo, user.login)) return errorReply(403, "Must have push access to view collaborator permission.");
    const login = decodeURIComponent(params.login ?? "");
    const withoutWrite = canRead(repo, { login, token: "" }) ? "read" : "none";
    // An App writes through its installation, and is no collaborator.
    if (login.endsWith("[bot]")) return { json: { permission: "none" } };
    return { json: { permission: canWrite(repo, login) ? "write" : withoutWrite } };
  }),
  repoRoute("GET", "/issues", listIssues),
  repoRoute("GET", "/issues/comments/(?<comment>\\d+)", ({ site, params }, repo) => {
    const found = findComment(repo, Number(params.comment));
    return found ? { json: commentJson(site, repo, ...found) } : notFound;
  }),
  issueRoute("", ({ site }, repo, issue) => ({ json: issueJson(site, repo, issue) })),
  issueRoute("/comments", (context, repo, issue) =>
    paged(context, issue.comments, (comment) => commentJson(context.site, repo, issue, comment)),
  ),
  issueRoute("/timeline", (context, repo, issue) => paged(context, timelineOf(context, repo, issue), (event) => event)),
];

function listIssues(context: GitHubRouteContext, repo: FakeRepo): HttpReply {
  const { state = "open", sort, direction, since = "", labels } = Object.fromEntries(context.call.query);
  const time = sort === "updated" ? "updatedAt" : "createdAt";
  const issues = [...repo.issues.values()]
    .filter((issue) => (state === "all" || issue.state === state) && issue.updatedAt >= since)
    .filter((issue) => labels?.split(",").every((label) => issue.labels.some((name) => sameName(name, label))) ?? true);
  const keyOf = (issue: FakeIssue): string => `${issue[time]} ${String(issue.number).padStart(10, "0")}`;
  const order = { keyOf, ascending: direction === "asc" };
  return pagedByCursor(context, issues, order, (issue) => issueJson(context.site, repo, issue));
}

/** A GET route under one issue. It answers as GitHub does if the issue is missing, deleted or transferred. */
function issueRoute(subpath: string, handle: IssueHandler): GitHubRoute {
  return repoRoute("GET", `/issues/(?<number>\\d+)${subpath}`, (context, repo) => {
    const number = Number(context.params.number);
    const issue = repo.issues.get(number);
    if (!repo.hasIssues && !issue?.files) return errorReply(410, "Issues are disabled for this repo");
    if (issue) return handle(context, repo, issue);

    const removal = repo.removedIssues.get(number);
    if (removal === "deleted") return errorReply(410, "This issue was deleted");
    // GitHub documents a redirect only for the issue itself, and only for callers who can read the target repository.
    if (!removal || subpath !== "" || !canRead(removal.repo, context.user)) return notFound;
    return moved(context, removal.repo, `/issues/${removal.number}`);
  });
}
