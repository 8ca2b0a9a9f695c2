import { z } from "zod";
import type { HttpReply } from "../http.ts";
import { mentionsIn } from "./comments.ts";
import { paged } from "./paging.ts";
import { notFound, errorReply, repoRoute, type GitHubRouteContext, type GitHubRoute } from "./route.ts";
import { fileJson, pullJson } from "./payloads.ts";
import type { FakeIssue, FakeRepo } from "./state.ts";
import { writeRoute } from "./writes.ts";

const MAX_LISTED_FILES = 3000;

const text = z.string().min(1).max(65_536);
const reviewSchema = z.object({
  event: z.enum(["COMMENT", "APPROVE", "REQUEST_CHANGES"]),
  body: text,
  comments: z.array(z.object({ path: z.string(), line: z.int(), side: z.literal("RIGHT"), body: text })).default([]),
});

export const pulls: GitHubRoute[] = [
  pullRoute("", ({ site, git }, repo, pull) => ({ json: pullJson(site, repo, pull, (name) => git.tip(repo, name)) })),
  pullRoute("/files", (context, _repo, { files = [] }) => paged(context, files.slice(0, MAX_LISTED_FILES), fileJson)),
  pullRoute("/reviews", (context, repo, pull) =>
    paged(context, pull.reviews ?? [], (review) => reviewJson(context, repo, pull, review)),
  ),
  writeRoute("POST", "/pulls/(?<number>\\d+)/reviews", (context, repo, user, json) => {
    const pull = repo.issues.get(Number(context.params.number));
    if (!pull?.files) return notFound;
    const { data } = reviewSchema.safeParse(json);
    if (!data?.comments.every(({ path, line }) => isInDiff(pull, path, line)))
      return errorReply(422, "Unprocessable Entity: Line could not be resolved");
    const review = { id: (pull.reviews ??= []).length + 1, user, body: data.body };
    pull.reviews.push(review);
    context.state.pings.push(...[data, ...data.comments].flatMap(({ body }) => mentionsIn(body)));
    return { json: reviewJson(context, repo, pull, review) };
  }),
  repoRoute("GET", "/contents/(?<path>.+)", ({ git, call, params: { path = "" } }, repo) => {
    const bytes = git.file(repo, call.query.get("ref") ?? "HEAD", decodeURIComponent(path));
    return bytes ? { json: { type: "file", encoding: "base64", content: bytes.toString("base64") } } : notFound;
  }),
];

function isInDiff({ files = [] }: FakeIssue, path: string, line: number): boolean {
  const patch = files.find(({ filename }) => filename === path)?.patch ?? "";
  return [...patch.matchAll(/^@@ -\S+ \+(\d+)(?:,(\d+))? @@/gm)].some(
    ([, start, length = 1]) => line >= Number(start) && line < Number(start) + Number(length),
  );
}

function reviewJson(
  { site }: GitHubRouteContext,
  repo: FakeRepo,
  pull: FakeIssue,
  { id, body }: { id: number; body: string },
): object {
  return { id, body, html_url: `${site.web}/${repo.name}/pull/${pull.number}#pullrequestreview-${id}` };
}

function pullRoute(
  below: string,
  handle: (context: GitHubRouteContext, repo: FakeRepo, pull: FakeIssue) => HttpReply,
): GitHubRoute {
  return repoRoute("GET", `/pulls/(?<number>\\d+)${below}`, (context, repo) => {
    const issue = repo.issues.get(Number(context.params.number));
    return issue?.files ? handle(context, repo, issue) : notFound;
  });
}
