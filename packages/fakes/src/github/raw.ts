import { z } from "zod";
import type { FakeIssue, GitHubState } from "./state.ts";

const Payload = z.looseObject({
  number: z.number(),
  title: z.string(),
  body: z.string().nullish(),
  labels: z.array(z.looseObject({ name: z.string() })).optional(),
  state: z.enum(["open", "closed"]).optional(),
  user: z.looseObject({ login: z.string() }).nullable(),
  author_association: z.string().optional(),
  created_at: z.string(),
  updated_at: z.string(),
  draft: z.boolean().optional(),
});

const Pull = Payload.extend({
  url: z.string(),
  issue_url: z.string(),
  html_url: z.string(),
  diff_url: z.string(),
  patch_url: z.string(),
  merged_at: z.string().nullable(),
});

/** Stores the `issue` or `pull_request` object of a recorded webhook, to be served as it was recorded. */
export function addRawIssue(state: GitHubState, repo: string, recorded: unknown): FakeIssue {
  const payload = Payload.parse(recorded);
  const pull = "head" in payload ? Pull.parse(recorded) : undefined;
  const issue = state.addIssue(repo, {
    number: payload.number,
    title: payload.title,
    body: payload.body,
    labels: payload.labels?.map(({ name }) => name),
    state: payload.state,
    user: payload.user?.login ?? null,
    association: payload.author_association,
    createdAt: payload.created_at,
    updatedAt: payload.updated_at,
    files: pull || "pull_request" in payload ? [] : undefined,
    draft: payload.draft,
    merged: Boolean(pull?.merged_at),
  });
  issue.raw = { issue: pull ? asIssue(pull) : payload, pull };
  return issue;
}

/** The issues route shows only the fields that a pull request shares with an issue. */
const SHARED_FIELDS = `id node_id number title body state locked active_lock_reason user labels assignee assignees
  milestone comments comments_url html_url created_at updated_at closed_at author_association draft`.split(/\s+/);

function asIssue(pull: z.infer<typeof Pull>): object {
  const { url, issue_url, html_url, diff_url, patch_url, merged_at } = pull;
  return {
    // Review webhooks omit the comment count, but the issues route always includes it.
    comments: 0,
    ...Object.fromEntries(Object.entries(pull).filter(([field]) => SHARED_FIELDS.includes(field))),
    url: issue_url,
    repository_url: issue_url.replace(/\/issues\/\d+$/, ""),
    pull_request: { url, html_url, diff_url, patch_url, merged_at },
  };
}
