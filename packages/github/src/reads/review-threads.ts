import type { Ref, ReviewThread } from "@jumpseat/core";
import { z } from "zod";
import { unreadableAnswer } from "../api/parse-answer.ts";
import type { RestClient } from "../api/rest.ts";
import { GHOST, type Authors, type UnjudgedComment } from "./authors.ts";

const COMMENT_PAGE = `
  pageInfo { hasNextPage endCursor }
  nodes {
    fullDatabaseId url body createdAt state diffHunk
    author { __typename login }
    pullRequestReview { fullDatabaseId body }
  }`;

const THREADS = `query ReviewThreads($owner: String!, $name: String!, $number: Int!, $after: String) {
  repository(owner: $owner, name: $name) {
    nameWithOwner
    pullRequest(number: $number) {
      reviewThreads(first: 50, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes {
          id isResolved isOutdated path line startLine originalLine diffSide
          comments(first: 50) { ${COMMENT_PAGE} }
        }
      }
    }
  }
}`;

const LATER_COMMENTS = `query ThreadComments($id: ID!, $after: String) {
  node(id: $id) { ... on PullRequestReviewThread { comments(first: 100, after: $after) { ${COMMENT_PAGE} } } }
}`;

interface Connection<T> {
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
  nodes: (T | null)[];
}

function connectionOf<T>(node: z.ZodType<T>): z.ZodType<Connection<T>> {
  const pageInfo = z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullable() });
  return z.object({ pageInfo, nodes: z.array(node.nullable()) });
}

/** The id that REST uses. It has outgrown GraphQL's `Int`, so it comes as a string. */
const idSchema = z.union([z.string(), z.number()]).transform(Number);
const lineSchema = z
  .number()
  .nullable()
  .transform((line) => line ?? undefined);

const commentSchema = z.object({
  fullDatabaseId: idSchema,
  url: z.string(),
  body: z.string(),
  createdAt: z.string(),
  state: z.string(),
  diffHunk: z.string(),
  author: z.object({ __typename: z.string(), login: z.string() }).nullable(),
  pullRequestReview: z.object({ fullDatabaseId: idSchema, body: z.string() }).nullable(),
});

const threadSchema = z.object({
  id: z.string(),
  isResolved: z.boolean(),
  isOutdated: z.boolean(),
  path: z.string(),
  line: lineSchema,
  startLine: lineSchema,
  originalLine: lineSchema,
  diffSide: z.enum(["LEFT", "RIGHT"]),
  comments: connectionOf(commentSchema),
});

const threadsSchema = z.object({
  repository: z.object({
    nameWithOwner: z.string(),
    pullRequest: z.object({ reviewThreads: connectionOf(threadSchema) }),
  }),
});
const laterCommentsSchema = z.object({ node: threadSchema.pick({ comments: true }) });

/** Only GraphQL says whether a thread is resolved. */
export async function readReviewThreads(rest: RestClient, ref: Ref, authors: Authors): Promise<ReviewThread[]> {
  const found = await allNodes(await threadPage(rest, ref), (after) => threadPage(rest, ref, after));
  const threads: ReviewThread[] = [];
  for (const { isResolved, isOutdated, diffSide, comments: firstPage, ...thread } of found) {
    const later = async (after: string): Promise<typeof firstPage> =>
      (await rest.query(LATER_COMMENTS, { id: thread.id, after }, laterCommentsSchema)).node.comments;
    // A pending comment is a draft by the token's owner, which nobody else may see.
    const comments = (await allNodes(firstPage, later)).filter(({ state }) => state !== "PENDING");
    const [first, ...replies] = comments;
    if (!first) continue;
    threads.push({
      ...thread,
      resolved: isResolved,
      outdated: isOutdated,
      side: diffSide,
      diffHunk: first.diffHunk,
      reviewId: first.pullRequestReview?.fullDatabaseId,
      comments: [await authors.judgeOne(toComment(first)), ...(await authors.judge(replies.map(toComment)))],
    });
  }
  return threads;
}

async function threadPage(
  rest: RestClient,
  { repo, number }: Ref,
  after?: string,
): Promise<Connection<z.infer<typeof threadSchema>>> {
  const [owner, name] = repo.split("/");
  const { repository } = await rest.query(THREADS, { owner, name, number, after }, threadsSchema);
  // GraphQL follows a rename silently, to a repository that the requester may have no access to. REST redirects, which
  // the access guard explains.
  if (repository.nameWithOwner.toLowerCase() !== repo.toLowerCase()) {
    await rest.get(`/repos/${repo}`, z.unknown());
    throw unreadableAnswer("QUERY", "/graphql", "it is about another repository");
  }
  return repository.pullRequest.reviewThreads;
}

async function allNodes<T>(first: Connection<T>, next: (after: string) => Promise<Connection<T>>): Promise<T[]> {
  const nodes = [...first.nodes];
  const followed = new Set<string>();
  let { pageInfo } = first;
  while (pageInfo.hasNextPage && pageInfo.endCursor) {
    if (followed.has(pageInfo.endCursor)) throw unreadableAnswer("QUERY", "/graphql", "its cursors form a loop");
    followed.add(pageInfo.endCursor);
    const page = await next(pageInfo.endCursor);
    nodes.push(...page.nodes);
    ({ pageInfo } = page);
  }
  return nodes.filter((node) => node !== null);
}

function toComment({
  fullDatabaseId,
  url,
  body,
  createdAt,
  author,
  pullRequestReview,
}: z.infer<typeof commentSchema>): UnjudgedComment {
  // GraphQL leaves `[bot]` off an App's login, and the bare name can belong to a person.
  const login = author?.__typename === "Bot" ? author.login.replace(/(?:\[bot\])?$/, "[bot]") : author?.login;
  return { id: fullDatabaseId, url, body, createdAt, author: login ?? GHOST, reviewBody: pullRequestReview?.body };
}
