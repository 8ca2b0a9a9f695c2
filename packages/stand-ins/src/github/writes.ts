import { z } from "zod";
import type { Reply } from "../http.ts";
import { notFound, refusal, repoRoute } from "./route.ts";
import type { Context, Route } from "./route.ts";
import { commentJson } from "./shapes.ts";
import { sameName } from "./world.ts";
import type { Repo } from "./world.ts";

const MAX_COMMENT = 65_536;

export const writes: Route[] = [
  writeRoute("POST", "/issues/(?<number>\\d+)/comments", ({ world, site, params }, repo, login, json) => {
    const issue = repo.issues.get(Number(params.number));
    if (!issue) return notFound;
    const { data } = z.object({ body: z.string().min(1).max(MAX_COMMENT) }).safeParse(json);
    if (!data) return refusal(422, "Validation Failed");
    const comment = world.addComment(repo.name, issue.number, { user: login, body: data.body });
    return { status: 201, json: commentJson(site, repo, issue, comment) };
  }),
];

/** A route that changes a repository. Each call that succeeds is added to the world's `writes`. */
function writeRoute(
  method: string,
  below: string,
  handle: (context: Context, repo: Repo, login: string, json: unknown) => Reply,
): Route {
  return repoRoute(method, below, (context, repo) => {
    const { call, world, user, params } = context;
    if (!user) return refusal(401, "Requires authentication");
    if (repo.writers?.some((login) => sameName(login, user.login)) === false) {
      return refusal(403, "Resource not accessible by integration");
    }
    const json: unknown = JSON.parse(String(call.body) || "null");
    const reply = handle(context, repo, user.login, json);
    const write = { login: user.login, method, repo: repo.name, path: params.rest ?? "", json };
    if ((reply.status ?? 200) < 300) world.writes.push(write);
    return reply;
  });
}
