import { z } from "zod";
import type { HttpReply } from "../http.ts";
import { findComment, mentionsIn } from "./comments.ts";
import { notFound, errorReply, repoRoute } from "./route.ts";
import type { GitHubRouteContext, GitHubRoute } from "./route.ts";
import { commentJson } from "./payloads.ts";
import { canWrite } from "./state.ts";
import type { FakeComment, FakeIssue, FakeRepo } from "./state.ts";

const commentSchema = z.object({ body: z.string().min(1).max(65_536) });

export const writes: GitHubRoute[] = [
  writeRoute("POST", "/issues/(?<number>\\d+)/comments", ({ state, site, params }, repo, login, json) => {
    const issue = repo.issues.get(Number(params.number));
    if (!issue) return notFound;
    if (issue.locked) return errorReply(403, "Unable to create comment because issue is locked.");
    const { data } = commentSchema.safeParse(json);
    if (!data) return errorReply(422, "Validation Failed");
    const comment = state.addComment(repo.name, issue.number, { user: login, body: data.body });
    state.pings.push(...mentionsIn(data.body));
    return { status: 201, json: commentJson(site, repo, issue, comment) };
  }),
  commentRoute("PATCH", ({ state, site }, repo, issue, comment, json) => {
    const { data } = commentSchema.safeParse(json);
    if (!data) return errorReply(422, "Validation Failed");
    Object.assign(comment, { body: data.body, earlier: [...(comment.earlier ?? []), comment.body] });
    state.pings.push(...mentionsIn(data.body));
    return { json: commentJson(site, repo, issue, comment) };
  }),
  commentRoute("DELETE", ({ state }, _repo, _issue, { id }) => {
    state.deleteComment(id);
    return { status: 204 };
  }),
];

function commentRoute(
  method: string,
  handle: (
    context: GitHubRouteContext,
    repo: FakeRepo,
    issue: FakeIssue,
    comment: FakeComment,
    json: unknown,
  ) => HttpReply,
): GitHubRoute {
  return writeRoute(method, "/issues/comments/(?<comment>\\d+)", (context, repo, _login, json) => {
    const found = findComment(repo, Number(context.params.comment));
    return found ? handle(context, repo, ...found, json) : notFound;
  });
}

/** A route that writes, and by default requires push access. Each successful call is recorded in `state.writes`. */
export function writeRoute(
  method: string,
  below: string,
  handle: (context: GitHubRouteContext, repo: FakeRepo, login: string, json: unknown) => HttpReply,
  { needsPush = true } = {},
): GitHubRoute {
  return repoRoute(method, below, (context, repo) => {
    const { call, state, user, params } = context;
    if (!user) return errorReply(401, "Requires authentication");
    if (needsPush && !canWrite(repo, user.login)) {
      return errorReply(403, "Resource not accessible by integration");
    }
    const json: unknown = JSON.parse(String(call.body) || "null");
    const reply = handle(context, repo, user.login, json);
    const write = { login: user.login, method, repo: repo.name, path: params.rest ?? "", json };
    if ((reply.status ?? 200) < 300) state.writes.push(write);
    return reply;
  });
}
