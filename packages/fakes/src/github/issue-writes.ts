import { z } from "zod";
import type { HttpReply } from "../http.ts";
import { mentionsIn } from "./comments.ts";
import { issueJson } from "./payloads.ts";
import { errorReply, notFound, type GitHubRoute, type GitHubRouteContext } from "./route.ts";
import { canWrite, sameName, type FakeRepo } from "./state.ts";
import { writeRoute } from "./writes.ts";

const MAX_ASSIGNEES = 10;
const INVALID = errorReply(422, "Validation Failed");

const newIssueSchema = z.object({
  title: z.string().min(1).max(256),
  body: z.string().max(65_536).default(""),
  labels: z.array(z.string()).default([]),
});

/**
 * New issues and assignees. As on GitHub, any reader may call these routes, and what needs push access is dropped with
 * no error.
 */
export const issueWrites: GitHubRoute[] = [
  readerRoute("POST", "/issues", ({ state, site }, repo, login, json) => {
    if (!repo.hasIssues) return errorReply(410, "Issues has been disabled in this repository.");
    const { data } = newIssueSchema.safeParse(json);
    if (!data) return INVALID;
    const issue = state.addIssue(repo.name, {
      ...data,
      number: Math.max(0, ...repo.issues.keys(), ...repo.removedIssues.keys()) + 1,
      labels: canWrite(repo, login) ? data.labels : [],
      user: login,
      createdAt: `${new Date().toISOString().slice(0, 19)}Z`,
    });
    state.pings.push(...mentionsIn(data.title), ...mentionsIn(data.body));
    return { status: 201, json: issueJson(site, repo, issue) };
  }),
  assigneesRoute("POST", (current, named, repo) => {
    const assignable = [...repo.readers, ...(repo.writers ?? [])].filter((login) => includes(named, login));
    return [...new Set([...current, ...assignable])].slice(0, MAX_ASSIGNEES);
  }),
  assigneesRoute("DELETE", (current, named) => current.filter((login) => !includes(named, login))),
];

function includes(logins: string[], login: string): boolean {
  return logins.some((each) => sameName(each, login));
}

function assigneesRoute(
  method: string,
  change: (current: string[], named: string[], repo: FakeRepo) => string[],
): GitHubRoute {
  return readerRoute(method, "/issues/(?<number>\\d+)/assignees", ({ state, site, params }, repo, login, json) => {
    const issue = repo.issues.get(Number(params.number));
    if (!issue) return notFound;
    const named = z.object({ assignees: z.array(z.string()) }).safeParse(json).data?.assignees;
    if (!named) return INVALID;
    if (canWrite(repo, login)) {
      state.editIssue(repo.name, issue.number, { assignees: change(issue.assignees ?? [], named, repo) });
    }
    return { status: method === "POST" ? 201 : 200, json: issueJson(site, repo, issue) };
  });
}

function readerRoute(
  method: string,
  below: string,
  handle: (context: GitHubRouteContext, repo: FakeRepo, login: string, json: unknown) => HttpReply,
): GitHubRoute {
  return writeRoute(method, below, handle, { needsPush: false });
}
