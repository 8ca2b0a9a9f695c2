import type { PullStatus, Ref } from "@jumpseat/core";
import { z } from "zod";
import { rateLimitWait, statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import { authorSchema } from "../api/schemas.ts";
import { GHOST, type Authors } from "./authors.ts";

const repoSchema = z.object({ full_name: z.string(), private: z.boolean() });
const branchSchema = z.object({ ref: z.string(), sha: z.string() });

export const pullStatusSchema = z.object({
  html_url: z.string(),
  title: z.string(),
  body: z.string().nullish(),
  state: z.string(),
  draft: z.boolean().nullish(),
  merged_at: z.string().nullish(),
  updated_at: z.string(),
  comments: z.number().optional(),
  review_comments: z.number().optional(),
  user: authorSchema,
  head: branchSchema.extend({ repo: repoSchema.nullish() }),
  base: branchSchema.extend({ repo: repoSchema }),
  maintainer_can_modify: z.boolean().nullish(),
  mergeable: z.boolean().nullish(),
  mergeable_state: z.string().nullish(),
  requested_reviewers: z.array(authorSchema).nullish(),
  requested_teams: z.array(z.object({ slug: z.string() })).nullish(),
});

export async function readPullStatus(rest: RestClient, { repo, number }: Ref, authors: Authors): Promise<PullStatus> {
  const pull = await rest.get(`/repos/${repo}/pulls/${number}`, pullStatusSchema);
  const { head, base } = pull;
  const author = pull.user?.login ?? GHOST;
  const body = pull.body ?? "";
  const isOpen = pull.state === "open";
  const isFork = head.repo?.full_name !== base.repo.full_name;
  const [isOwn, baseTip] = await Promise.all([
    !isFork && authors.isOwn(author, body),
    isOpen ? readTip(rest, repo, base.ref) : undefined,
  ]);
  return {
    repo,
    number,
    url: pull.html_url,
    title: pull.title,
    body,
    state: isOpen ? "open" : pull.merged_at ? "merged" : "closed",
    draft: pull.draft ?? false,
    author,
    isOwn,
    head: { repo: head.repo?.full_name.toLowerCase(), branch: head.ref, commit: head.sha },
    base: { branch: base.ref, commit: baseTip ?? base.sha },
    isFork,
    maintainerCanModify: pull.maintainer_can_modify ?? false,
    conflict: isOpen && typeof pull.mergeable === "boolean" ? !pull.mergeable : undefined,
    mergeState: pull.mergeable_state ?? "unknown",
    requestedReviewers: [
      ...(pull.requested_reviewers ?? []).flatMap((user) => user?.login ?? []),
      ...(pull.requested_teams ?? []).map(({ slug }) => `${repo.slice(0, repo.indexOf("/"))}/${slug}`),
    ],
  };
}

/** A pull request's `base.sha` does not follow the branch. */
async function readTip(rest: RestClient, repo: string, branch: string): Promise<string | undefined> {
  const path = `/repos/${repo}/git/ref/heads/${encodeBranch(branch)}`;
  return (await unlessHidden(rest.get(path, z.object({ object: z.object({ sha: z.string() }) }))))?.object.sha;
}

export function encodeBranch(branch: string): string {
  return branch.split("/").map(encodeURIComponent).join("/");
}

/** Undefined if the token may not read it, or it does not exist. */
export async function unlessHidden<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (![403, 404].includes(statusOf(error) ?? 0) || rateLimitWait(error) !== undefined) throw error;
    return undefined;
  }
}
