import type { PullComment, PullReview, Ref } from "@jumpseat/core";
import { z } from "zod";
import type { RestClient } from "../api/rest.ts";
import { authorSchema } from "../api/schemas.ts";
import { GHOST, type Authors, type UnjudgedComment } from "./authors.ts";
import { readFirstAndLastComments } from "./discussion.ts";

const STATES: Partial<Record<string, PullReview["state"]>> = {
  APPROVED: "approved",
  CHANGES_REQUESTED: "changes_requested",
  COMMENTED: "commented",
  DISMISSED: "dismissed",
};

const postSchema = z.object({ id: z.number(), html_url: z.string(), user: authorSchema, body: z.string().nullish() });

export const reviewSchema = postSchema.extend({
  state: z.string(),
  commit_id: z.string().nullish(),
  submitted_at: z.string().nullish(),
});

export async function readReviews(rest: RestClient, { repo, number }: Ref, authors: Authors): Promise<PullReview[]> {
  const reviews: PullReview[] = [];
  for (const raw of await rest.all(`/repos/${repo}/pulls/${number}/reviews`, reviewSchema)) {
    const state = STATES[raw.state];
    // The list includes the pending review of the token's owner, which nobody else may see.
    if (!state || !raw.submitted_at) continue;
    const comment = await authors.judgeOne(toComment(raw, raw.submitted_at));
    reviews.push({ ...comment, state, commit: raw.commit_id ?? undefined });
  }
  return reviews;
}

export async function readPullComments(
  rest: RestClient,
  { repo, number }: Ref,
  authors: Authors,
): Promise<PullComment[]> {
  const schema = z.array(postSchema.extend({ created_at: z.string() }));
  const { first, newest = [] } = await readFirstAndLastComments(rest, `/repos/${repo}/issues/${number}`, schema);
  return authors.judge([...first, ...newest].map((raw) => toComment(raw, raw.created_at)));
}

function toComment({ id, html_url, user, body }: z.infer<typeof postSchema>, createdAt: string): UnjudgedComment {
  return { id, url: html_url, author: user?.login ?? GHOST, body: body ?? "", createdAt };
}
