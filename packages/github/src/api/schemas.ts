/** Schemas that parse GitHub's REST responses, and convert most of them to the types of `@jumpseat/core`. */

import type { ChangedFile, Issue, Patch, GitHubPost, Repo } from "@jumpseat/core";
import { z } from "zod";

export const repoSchema = z
  .object({
    full_name: z.string(),
    html_url: z.string(),
    private: z.boolean(),
    default_branch: z.string(),
    size: z.number().default(0),
  })
  .transform((repo): Repo => ({
    name: repo.full_name.toLowerCase(),
    url: repo.html_url,
    private: repo.private,
    defaultBranch: repo.default_branch,
    kilobytes: repo.size,
  }));

/** GitHub gives null for a deleted account, and in some places an empty object. */
export const authorSchema = z.object({ login: z.string().optional() }).nullish();

/** A label on an issue. GitHub's description allows a bare name, and an object with no name. */
const label = z.union([z.string(), z.object({ name: z.string().optional() }).transform(({ name }) => name)]);

/** The fields that issues, pull requests and comments have in common. */
const post = z.object({
  user: authorSchema,
  author_association: z.string().nullish(),
  created_at: z.string(),
  body: z.string().nullish(),
});

function toPost(raw: z.infer<typeof post>): GitHubPost {
  return {
    // GitHub's own name for a deleted account.
    author: raw.user?.login ?? "ghost",
    association: raw.author_association ?? "NONE",
    createdAt: raw.created_at,
    body: raw.body ?? "",
  };
}

export const commentsSchema = z.array(post.transform(toPost));

export const issueSchema = post
  .extend({
    number: z.number(),
    title: z.string(),
    html_url: z.string(),
    state: z.string().default("open"),
    draft: z.boolean().nullish(),
    labels: z.array(label).default([]),
    assignees: z.array(authorSchema).nullish(),
    updated_at: z.string(),
    closed_at: z.string().nullish(),
    comments: z.number().default(0),
    pull_request: z.object({ merged_at: z.string().nullish() }).nullish(),
  })
  .transform((raw): Omit<Issue, "repo"> => {
    const closed = raw.pull_request?.merged_at ? "merged" : "closed";
    return {
      ...toPost(raw),
      kind: raw.pull_request ? "pull request" : "issue",
      number: raw.number,
      url: raw.html_url,
      title: raw.title,
      state: raw.state === "closed" ? closed : raw.draft ? "draft" : "open",
      labels: raw.labels.flatMap((name) => name ?? []),
      assignees: raw.assignees?.flatMap((user) => user?.login ?? []),
      updatedAt: raw.updated_at,
      closedAt: raw.closed_at ?? undefined,
      commentCount: raw.comments,
    };
  });

export const pullSchema = z.object({ changed_files: z.number().default(0) });

const file = z.object({ filename: z.string(), status: z.string(), additions: z.number(), deletions: z.number() });

export const filesSchema = z.array(
  file.transform(({ filename, ...change }): ChangedFile => ({ path: filename, ...change })),
);

export const patchSchema = file
  .extend({ patch: z.string().optional(), previous_filename: z.string().optional() })
  .transform(({ filename, patch, previous_filename, ...change }): Patch => ({
    path: filename,
    diff: patch,
    ...(previous_filename && { previousPath: previous_filename }),
    ...change,
  }));

/** The target of a redirect: a repository, or an issue in one. */
export const redirectTargetSchema = z.union([
  z.object({ full_name: z.string() }).transform(({ full_name }) => ({ repo: full_name, suffix: "" })),
  z.object({ repository_url: z.string(), number: z.number() }).transform(({ repository_url, number }) => ({
    repo: repository_url.split("/").slice(-2).join("/"),
    suffix: `#${number}`,
  })),
]);
