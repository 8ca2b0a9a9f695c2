import { clip, formatRef, JumpseatError, messageOf, type Ref, type Review } from "@jumpseat/core";
import { z } from "zod";
import { escapeMentions, markerOf } from "../comments/text.ts";
import { statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import type { GitHubWrite } from "./write.ts";

/** GitHub's limit is 65,536 characters. This leaves room for the marker. */
const MAX_BODY = 65_000;

const postSchema = z.object({ id: z.number(), html_url: z.string(), body: z.string().nullish() });

const sanitizeBody = (body: string, repo: string): string => clip(escapeMentions(body, repo), MAX_BODY);

/** Escapes and truncates a body, and prefixes the marker by which a retry can find the post. */
export function bodyWithMarker(body: string, repo: string, key: string): string {
  return `${markerOf(key)}\n\n${sanitizeBody(body, repo)}`;
}

async function findByMarker(
  rest: RestClient,
  path: string,
  key: string,
): Promise<z.infer<typeof postSchema> | undefined> {
  return (await rest.all(path, postSchema)).find(({ body }) => body?.startsWith(markerOf(key)));
}

export function addCommentWrite(ref: Ref, body: string, key: string): GitHubWrite<string> {
  const path = `/repos/${ref.repo}/issues/${ref.number}/comments`;
  return postWrite(ref, "commented on", path, { body: bodyWithMarker(body, ref.repo, key) }, key);
}

export function addReviewWrite(ref: Ref, { commit, body, comments }: Review, key: string): GitHubWrite<string> {
  const review = {
    event: "COMMENT",
    commit_id: commit,
    body: bodyWithMarker(body, ref.repo, key),
    comments: comments.map(({ path, line, startLine = line, body }) => ({
      path,
      line,
      side: "RIGHT",
      // GitHub refuses a range of one line.
      ...(startLine < line && { start_line: startLine, start_side: "RIGHT" }),
      body: sanitizeBody(body, ref.repo),
    })),
  };
  const write = postWrite(ref, "reviewed", `/repos/${ref.repo}/pulls/${ref.number}/reviews`, review, key);
  return {
    ...write,
    send: (rest) => write.send(rest).catch((cause: unknown) => explainPendingReview(cause, write.subject)),
  };
}

/** GitHub takes no review, and no reply in a thread, from an account with an unsubmitted review. Rethrows other errors. */
export function explainPendingReview(cause: unknown, subject: string): never {
  if (statusOf(cause) !== 422 || !/one pending review/i.test(messageOf(cause))) throw cause;
  const message = `The account that posts has a pending review on ${subject}. Submit or discard it on GitHub first.`;
  throw new JumpseatError("forbidden", message, { cause });
}

export function deleteCommentWrite(ref: Ref, key: string): GitHubWrite<true> {
  const path = `/repos/${ref.repo}/issues/${ref.number}/comments`;
  return {
    repo: ref.repo,
    subject: formatRef(ref),
    verb: "deleted a comment on",
    find: async (rest) => ((await findByMarker(rest, path, key)) ? undefined : true),
    async send(rest) {
      const comment = await findByMarker(rest, path, key);
      if (comment)
        await rest.send("DELETE", `/repos/${ref.repo}/issues/comments/${comment.id}`, undefined, z.unknown());
      return true;
    },
  };
}

function postWrite(ref: Ref, verb: string, path: string, post: object, key: string): GitHubWrite<string> {
  return {
    repo: ref.repo,
    subject: formatRef(ref),
    verb,
    find: async (rest) => (await findByMarker(rest, path, key))?.html_url,
    send: async (rest) => (await rest.send("POST", path, post, postSchema.pick({ html_url: true }))).html_url,
  };
}
