import type { Reply } from "../http.ts";
import { findComment } from "./comments.ts";
import { API_ROOT, moved, notFound, paged, refusal, repoRoute } from "./route.ts";
import type { Context, Route } from "./route.ts";
import { commentJson, issueJson, repoJson, userJson } from "./shapes.ts";
import { canRead, canWrite } from "./world.ts";
import type { Issue, Repo } from "./world.ts";

type IssueHandler = (context: Context, repo: Repo, issue: Issue) => Reply;

export const reads: Route[] = [
  {
    method: "GET",
    path: new RegExp(`^${API_ROOT}/user$`),
    handle: ({ site, user }) => (user ? { json: userJson(site, user.login) } : refusal(401, "Requires authentication")),
  },
  repoRoute("GET", "", ({ site }, repo) => ({ json: repoJson(site, repo) })),
  {
    method: "GET",
    path: new RegExp(`^${API_ROOT}/user/repos$`),
    handle(context: Context): Reply {
      const { world, site, user } = context;
      if (!user) return refusal(401, "Requires authentication");
      const own = world.repos.filter(({ readers, writers = [] }) => [...readers, ...writers].includes(user.login));
      return paged(context, own, (repo) => repoJson(site, repo));
    },
  },
  repoRoute("GET", "/collaborators/(?<login>[^/]+)/permission", ({ user, params: { login = "" } }, repo) => {
    if (!user) return refusal(401, "Requires authentication");
    if (!canWrite(repo, user.login)) return refusal(403, "Must have push access to view collaborator permission.");
    const lesser = canRead(repo, { login, token: "" }) ? "read" : "none";
    return { json: { permission: canWrite(repo, login) ? "write" : lesser } };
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
];

function listIssues(context: Context, repo: Repo): Reply {
  const { state = "open", sort, direction, since = "", labels } = Object.fromEntries(context.call.query);
  const time = sort === "updated" ? "updatedAt" : "createdAt";
  const issues = [...repo.issues.values()]
    .filter((issue) => (state === "all" || issue.state === state) && issue.updatedAt >= since)
    .filter((issue) => labels?.split(",").every((label) => issue.labels.includes(label)) ?? true)
    .sort((a, b) => a[time].localeCompare(b[time]) || a.number - b.number);
  return paged(context, direction === "asc" ? issues : issues.reverse(), (issue) =>
    issueJson(context.site, repo, issue),
  );
}

function issueRoute(below: string, handle: IssueHandler): Route {
  return repoRoute("GET", `/issues/(?<number>\\d+)${below}`, (context, repo) => {
    const number = Number(context.params.number);
    const issue = repo.issues.get(number);
    if (!repo.hasIssues && !issue?.files) return refusal(410, "Issues are disabled for this repo");
    if (issue) return handle(context, repo, issue);

    const fate = repo.departed.get(number);
    if (fate === "deleted") return refusal(410, "This issue was deleted");
    // GitHub promises a redirect for the issue itself only, and only to those who can read its new home.
    if (!fate || below !== "" || !canRead(fate.repo, context.user)) return notFound;
    return moved(context, fate.repo, `/issues/${fate.number}`);
  });
}
