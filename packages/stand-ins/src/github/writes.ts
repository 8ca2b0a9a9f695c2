import { z } from "zod";
import type { Reply } from "../http.ts";
import { findComment, mentionsIn } from "./comments.ts";
import { notFound, refusal, repoRoute } from "./route.ts";
import type { Context, Route } from "./route.ts";
import { commentJson } from "./shapes.ts";
import { canWrite } from "./world.ts";
import type { Comment, Issue, Repo } from "./world.ts";

const commentSchema = z.object({ body: z.string().min(1).max(65_536) });

export const writes: Route[] = [
  writeRoute("POST", "/issues/(?<number>\\d+)/comments", ({ world, site, params }, repo, login, json) => {
    const issue = repo.issues.get(Number(params.number));
    if (!issue) return notFound;
    if (issue.locked) return refusal(403, "Unable to create comment because issue is locked.");
    const { data } = commentSchema.safeParse(json);
    if (!data) return refusal(422, "Validation Failed");
    const comment = world.addComment(repo.name, issue.number, { user: login, body: data.body });
    world.pings.push(...mentionsIn(data.body));
    return { status: 201, json: commentJson(site, repo, issue, comment) };
  }),
  commentRoute("PATCH", ({ world, site }, repo, issue, comment, json) => {
    const { data } = commentSchema.safeParse(json);
    if (!data) return refusal(422, "Validation Failed");
    Object.assign(comment, { body: data.body, earlier: [...(comment.earlier ?? []), comment.body] });
    world.pings.push(...mentionsIn(data.body));
    return { json: commentJson(site, repo, issue, comment) };
  }),
  commentRoute("DELETE", ({ world }, _repo, _issue, { id }) => {
    world.deleteComment(id);
    return { status: 204 };
  }),
];

function commentRoute(
  method: string,
  handle: (context: Context, repo: Repo, issue: Issue, comment: Comment, json: unknown) => Reply,
): Route {
  return writeRoute(method, "/issues/comments/(?<comment>\\d+)", (context, repo, _login, json) => {
    const found = findComment(repo, Number(context.params.comment));
    return found ? handle(context, repo, ...found, json) : notFound;
  });
}

/** A route that changes a repository. Each call that succeeds is added to the world's `writes`. */
export function writeRoute(
  method: string,
  below: string,
  handle: (context: Context, repo: Repo, login: string, json: unknown) => Reply,
): Route {
  return repoRoute(method, below, (context, repo) => {
    const { call, world, user, params } = context;
    if (!user) return refusal(401, "Requires authentication");
    if (!canWrite(repo, user.login)) {
      return refusal(403, "Resource not accessible by integration");
    }
    const json: unknown = JSON.parse(String(call.body) || "null");
    const reply = handle(context, repo, user.login, json);
    const write = { login: user.login, method, repo: repo.name, path: params.rest ?? "", json };
    if ((reply.status ?? 200) < 300) world.writes.push(write);
    return reply;
  });
}
