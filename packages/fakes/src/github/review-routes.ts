import { z } from "zod";
import type { HttpReply } from "../http.ts";
import { mentionsIn } from "./comments.ts";
import { paged } from "./paging.ts";
import { pullRoute } from "./pulls.ts";
import { isVisible, Reviews, threadWith } from "./reviews.ts";
import { errorReply, notFound, repoRoute, type GitHubRoute, type GitHubRouteContext } from "./route.ts";
import { pullsOf, type FakeIssue, type FakeRepo, type FakeReviewComment, type FakeThread } from "./state.ts";
import { writeRoute } from "./writes.ts";

const STATES = { COMMENT: "COMMENTED", APPROVE: "APPROVED", REQUEST_CHANGES: "CHANGES_REQUESTED" } as const;
const COMMENT = "/pulls/comments/(?<comment>\\d+)";
const INVALID = errorReply(422, "Validation Failed");

const text = z.string().min(1).max(65_536);
const side = z.enum(["LEFT", "RIGHT"]).optional();
const bodySchema = z.object({ body: text });
const lineCommentSchema = z
  .object({ path: z.string(), body: text, line: z.int(), side, start_line: z.int().optional(), start_side: side })
  .refine(({ start_line, start_side, line }) => start_line === undefined || (start_line < line && start_side))
  .transform(({ path, body, line, side, start_line }) => ({ path, body, line, side, startLine: start_line }));
const reviewSchema = z.object({
  event: z.enum(["COMMENT", "APPROVE", "REQUEST_CHANGES"]),
  commit_id: z.string().optional(),
  body: text,
  comments: z.array(lineCommentSchema).default([]),
});

/** Reviews, their comments on lines, and replies to those. */
export const reviewRoutes: GitHubRoute[] = [
  pullRoute("/reviews", (context, repo, pull) => {
    const visible = pull.reviews.filter((review) => isVisible(review, context.user?.login));
    return paged(context, visible, (review) => new Reviews(context, repo, pull).reviewJson(review));
  }),
  pullRoute("/comments", (context, repo, pull) => {
    const comments = pull.threads
      .flatMap((thread) => thread.comments.map((comment) => ({ thread, comment })))
      .filter(({ comment }) => comment.review.state !== "PENDING")
      .sort((a, b) => a.comment.id - b.comment.id);
    const reviews = new Reviews(context, repo, pull);
    return paged(context, comments, ({ thread, comment }) => reviews.commentJson(thread, comment));
  }),
  submitRoute("/reviews", ({ state }, reviews, _pull, user, json) => {
    const { data } = reviewSchema.safeParse(json);
    const review =
      data &&
      reviews.add({
        user,
        body: data.body,
        comments: data.comments,
        state: STATES[data.event],
        commit: data.commit_id,
      });
    if (!review) return errorReply(422, "Unprocessable Entity: Line could not be resolved");
    state.pings.push(...[data, ...data.comments].flatMap(({ body }) => mentionsIn(body)));
    return { json: reviews.reviewJson(review) };
  }),
  submitRoute("/comments/(?<comment>\\d+)/replies", ({ state, params }, reviews, pull, user, json) => {
    const thread = threadWith(pull, Number(params.comment));
    if (!thread) return notFound;
    const { data } = bodySchema.safeParse(json);
    // "Replies to replies are not supported."
    if (!data || thread.comments[0].id !== Number(params.comment)) return INVALID;
    state.pings.push(...mentionsIn(data.body));
    return { status: 201, json: reviews.commentJson(thread, reviews.reply(thread, user, data.body)) };
  }),
  repoRoute("GET", COMMENT, (context, repo) =>
    withComment(context, repo, (pull, thread, comment) => ({
      json: new Reviews(context, repo, pull).commentJson(thread, comment),
    })),
  ),
  writeRoute("PATCH", COMMENT, (context, repo, _user, json) =>
    withComment(context, repo, (pull, thread, comment) => {
      const { data } = bodySchema.safeParse(json);
      if (!data) return INVALID;
      Object.assign(comment, { body: data.body, earlier: [...(comment.earlier ?? []), comment.body] });
      context.state.pings.push(...mentionsIn(data.body));
      return { json: new Reviews(context, repo, pull).commentJson(thread, comment) };
    }),
  ),
  writeRoute("DELETE", COMMENT, (context, repo) =>
    withComment(context, repo, (pull, thread, comment) => {
      const [first, ...rest] = thread.comments.filter((other) => other !== comment);
      if (first) thread.comments = [first, ...rest];
      else pull.threads.splice(pull.threads.indexOf(thread), 1);
      return { status: 204 };
    }),
  ),
];

/** A route that submits a review, which an account with a pending review cannot do. */
function submitRoute(
  below: string,
  handle: (context: GitHubRouteContext, reviews: Reviews, pull: FakeIssue, user: string, json: unknown) => HttpReply,
): GitHubRoute {
  return writeRoute("POST", `/pulls/(?<number>\\d+)${below}`, (context, repo, user, json) => {
    const pull = repo.issues.get(Number(context.params.number));
    if (!pull?.files) return notFound;
    if (pull.reviews.some((review) => review.state === "PENDING" && review.user === user)) {
      const message = "user_id can only have one pending review per pull request";
      const errors = [{ resource: "PullRequestReview", code: "custom", field: "user_id", message }];
      return { status: 422, json: { message: "Validation Failed", errors } };
    }
    return handle(context, new Reviews(context, repo, pull), pull, user, json);
  });
}

function withComment(
  { params }: GitHubRouteContext,
  repo: FakeRepo,
  handle: (pull: FakeIssue, thread: FakeThread, comment: FakeReviewComment) => HttpReply,
): HttpReply {
  for (const pull of pullsOf(repo)) {
    const thread = threadWith(pull, Number(params.comment));
    const comment = thread?.comments.find(({ id }) => id === Number(params.comment));
    if (thread && comment) return handle(pull, thread, comment);
  }
  return notFound;
}
