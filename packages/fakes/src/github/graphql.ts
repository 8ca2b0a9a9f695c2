import { z } from "zod";
import { GraphError, runQuery, type Arguments, type GraphObject } from "./graphql-query.ts";
import { isVisible, Reviews } from "./reviews.ts";
import { errorReply, type GitHubRoute, type GitHubRouteContext } from "./route.ts";
import { canRead, pullsOf, sameName } from "./state.ts";
import type { FakeIssue, FakeRepo, FakeReviewComment, FakeThread } from "./state.ts";

const MAX_PAGE_SIZE = 100;

const requestSchema = z.object({ query: z.string(), variables: z.record(z.string(), z.unknown()).default({}) });

/** The part of GitHub's GraphQL schema that leads to review threads. A failure has status 200. */
export const graphql: GitHubRoute = {
  method: "POST",
  path: /^\/api\/graphql$/,
  handle(context) {
    if (!context.user) return errorReply(401, "This endpoint requires you to be authenticated.");
    const { query, variables } = requestSchema.parse(JSON.parse(String(context.call.body)));
    try {
      return { json: { data: runQuery(query, variables, root(context)) } };
    } catch (error) {
      if (!(error instanceof GraphError)) throw error;
      return { json: { data: null, errors: [{ type: error.type, message: error.message }] } };
    }
  },
};

function root(context: GitHubRouteContext): GraphObject {
  const repos = context.state.repos.filter((repo) => canRead(repo, context.user));
  return {
    __typename: "Query",
    repository({ owner, name }: Arguments): GraphObject {
      const wanted = `${String(owner)}/${String(name)}`;
      const repo = repos.find((each) => [each.name, ...each.formerNames].some((known) => sameName(known, wanted)));
      if (!repo) throw unresolved(`a Repository with the name '${wanted}'`);
      return repositoryNode(context, repo);
    },
    node({ id }: Arguments): GraphObject {
      const threads = repos.flatMap((repo) => pullsOf(repo).flatMap((pull) => threadNodes(context, repo, pull)));
      const found = threads.find((thread) => thread.id === id);
      if (!found) throw unresolved(`a node with the global id of '${String(id)}'`);
      return found;
    },
  };
}

function repositoryNode(context: GitHubRouteContext, repo: FakeRepo): GraphObject {
  return {
    __typename: "Repository",
    nameWithOwner: repo.name,
    pullRequest({ number }: Arguments): GraphObject {
      const pull = pullsOf(repo).find((each) => each.number === number);
      if (!pull) throw unresolved(`a PullRequest with the number of ${String(number)}`);
      const reviewThreads = connection("PullRequestReviewThread", threadNodes(context, repo, pull));
      return { __typename: "PullRequest", reviewThreads };
    },
  };
}

function threadNodes(context: GitHubRouteContext, repo: FakeRepo, pull: FakeIssue): GraphObject[] {
  const reviews = new Reviews(context, repo, pull);
  const isShown = ({ review }: FakeReviewComment): boolean => isVisible(review, context.user?.login);
  return pull.threads
    .filter(({ comments }) => isShown(comments[0]))
    .map((thread) => {
      const lines = reviews.currentLines(thread);
      const comments = thread.comments.filter(isShown).map((comment) => commentNode(reviews, thread, comment));
      return {
        __typename: "PullRequestReviewThread",
        id: `PRRT_${thread.comments[0].id}`,
        isResolved: thread.resolved,
        isOutdated: !lines,
        path: thread.path,
        line: lines?.line,
        startLine: lines?.startLine,
        originalLine: thread.line,
        diffSide: thread.side,
        comments: connection("PullRequestReviewComment", comments),
      };
    });
}

function commentNode(reviews: Reviews, { diffHunk }: FakeThread, comment: FakeReviewComment): GraphObject {
  const { id, user, body, createdAt, review } = comment;
  return {
    __typename: "PullRequestReviewComment",
    fullDatabaseId: String(id),
    url: reviews.commentUrl(comment),
    body,
    createdAt,
    diffHunk,
    state: review.state === "PENDING" ? "PENDING" : "SUBMITTED",
    // Unlike REST, GraphQL gives an App's login without `[bot]`.
    author: user && { __typename: user.endsWith("[bot]") ? "Bot" : "User", login: user.replace("[bot]", "") },
    pullRequestReview: { __typename: "PullRequestReview", fullDatabaseId: String(review.id), body: review.body },
  };
}

function connection(type: string, nodes: GraphObject[]): (args: Arguments) => GraphObject {
  return ({ first, after }) => {
    if (typeof first !== "number")
      throw new GraphError("You must provide a `first` or `last` value.", "MISSING_PAGINATION_BOUNDARIES");
    if (first > MAX_PAGE_SIZE)
      throw new GraphError(
        `Requesting ${first} records exceeds the \`first\` limit of 100 records.`,
        "EXCESSIVE_PAGINATION",
      );
    const start = typeof after === "string" ? Number(atob(after)) : 0;
    const page = nodes.slice(start, start + first);
    const end = start + page.length;
    const endCursor = page.length > 0 ? btoa(String(end)) : null;
    const pageInfo = { __typename: "PageInfo", hasNextPage: end < nodes.length, endCursor };
    return { __typename: `${type}Connection`, nodes: page, pageInfo };
  };
}

function unresolved(what: string): GraphError {
  return new GraphError(`Could not resolve to ${what}.`, "NOT_FOUND");
}
