import { z } from "zod";
import type { HttpReply } from "../http.ts";
import { paged } from "./paging.ts";
import { notFound, errorReply, repoRoute, type GitHubRouteContext, type GitHubRoute } from "./route.ts";
import { issueJson } from "./payloads.ts";
import { sameName, type FakeIssue, type IssueChanges, type FakeRepo } from "./state.ts";
import { writeRoute } from "./writes.ts";

const INVALID = errorReply(422, "Validation Failed");

const editSchema = z.object({
  title: z.string().min(1).max(256).optional(),
  state: z.enum(["open", "closed"]).optional(),
  state_reason: z.enum(["completed", "not_planned", "duplicate", "reopened"]).nullish(),
});

/** Labels, titles, closing and reopening. Like GitHub, it creates any label that is added and does not exist. */
export const triage: GitHubRoute[] = [
  repoRoute("GET", "/labels", (context, repo) => {
    const names = new Set([...(repo.labels ?? []), ...[...repo.issues.values()].flatMap(({ labels }) => labels)]);
    return paged(context, [...names], (name) => ({ name, description: null }));
  }),
  changeRoute("PATCH", "", (issue, json) => {
    const { data } = editSchema.safeParse(json);
    if (!data || (issue.merged && data.state === "open")) return INVALID;
    return { changes: { state: data.state ?? issue.state, title: data.title ?? issue.title } };
  }),
  changeRoute("POST", "/labels", ({ labels }, json) => {
    const added = z.object({ labels: z.array(z.string().min(1)).min(1) }).safeParse(json).data?.labels;
    return added ? { changes: { labels: [...new Set([...labels, ...added])] } } : INVALID;
  }),
  changeRoute("DELETE", "/labels/(?<label>[^/]+)", ({ labels }, _json, { params: { label = "" } }) => {
    const kept = labels.filter((name) => !sameName(name, decodeURIComponent(label)));
    return kept.length < labels.length ? { changes: { labels: kept } } : errorReply(404, "Label does not exist");
  }),
];

function changeRoute(
  method: string,
  below: string,
  decide: (issue: FakeIssue, json: unknown, context: GitHubRouteContext) => { changes: IssueChanges } | HttpReply,
): GitHubRoute {
  return writeRoute(method, `/issues/(?<number>\\d+)${below}`, (context, repo: FakeRepo, _login, json) => {
    const issue = repo.issues.get(Number(context.params.number));
    if (!issue) return notFound;
    const decided = decide(issue, json, context);
    if (!("changes" in decided)) return decided;
    context.state.editIssue(repo.name, issue.number, decided.changes);
    return { json: below ? issue.labels.map((name) => ({ name })) : issueJson(context.site, repo, issue) };
  });
}
