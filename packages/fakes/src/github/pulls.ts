import type { HttpReply } from "../http.ts";
import { paged } from "./paging.ts";
import { fileJson } from "./payloads.ts";
import { mergeabilityJson, pullJson } from "./pull-state.ts";
import { notFound, repoRoute, type GitHubRouteContext, type GitHubRoute } from "./route.ts";
import type { FakeIssue, FakeRepo } from "./state.ts";

const MAX_LISTED_FILES = 3000;

export const pulls: GitHubRoute[] = [
  pullRoute("", (context, repo, pull) => ({
    json: pull.raw?.pull ?? { ...pullJson(context, repo, pull), ...mergeabilityJson(context, repo, pull) },
  })),
  pullRoute("/files", (context, _repo, { files = [] }) => paged(context, files.slice(0, MAX_LISTED_FILES), fileJson)),
  repoRoute("GET", "/contents/(?<path>.+)", ({ git, call, params: { path = "" } }, repo) => {
    const bytes = git.file(repo, call.query.get("ref") ?? "HEAD", decodeURIComponent(path));
    return bytes ? { json: { type: "file", encoding: "base64", content: bytes.toString("base64") } } : notFound;
  }),
];

export function pullRoute(
  below: string,
  handle: (context: GitHubRouteContext, repo: FakeRepo, pull: FakeIssue) => HttpReply,
): GitHubRoute {
  return repoRoute("GET", `/pulls/(?<number>\\d+)${below}`, (context, repo) => {
    const pull = repo.issues.get(Number(context.params.number));
    if (!pull?.files) return notFound;
    context.git.follow(repo, pull);
    return handle(context, repo, pull);
  });
}
