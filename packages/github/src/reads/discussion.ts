import { suppressUnhandled, type Discussion, type Issue, type Patch, type Ref } from "@jumpseat/core";
import type { z } from "zod";
import type { RestClient } from "../api/rest.ts";
import { commentsSchema, filesSchema, issueSchema, patchSchema, pullSchema } from "../api/schemas.ts";

export async function readIssue(rest: RestClient, { repo, number }: Ref): Promise<Issue> {
  return { ...(await rest.get(`/repos/${repo}/issues/${number}`, issueSchema)), repo };
}

/** Reads an issue or pull request with its comments and, for a pull request, its changed files. */
export async function readDiscussion(rest: RestClient, { repo, number }: Ref): Promise<Discussion> {
  const path = `/repos/${repo}/issues/${number}`;
  const comments = suppressUnhandled(readFirstAndLastComments(rest, path, commentsSchema));
  const issue = await readIssue(rest, { repo, number });
  const changes = issue.kind === "pull request" ? await readChanges(rest, `/repos/${repo}/pulls/${number}`) : undefined;
  return { issue, comments: await comments, changes };
}

export function readPatches(rest: RestClient, { repo, number }: Ref): Promise<Patch[]> {
  return rest.all(`/repos/${repo}/pulls/${number}/files`, patchSchema);
}

/**
 * Reads the first page of an issue's comments and the last two. No prompt has room for more, so any pages in between
 * are skipped. `newest` is set only when pages were skipped.
 */
export async function readFirstAndLastComments<T>(
  rest: RestClient,
  issuePath: string,
  schema: z.ZodType<T[]>,
): Promise<{ first: T[]; newest?: T[] }> {
  const path = `${issuePath}/comments?per_page=100`;
  const { data, lastPage } = await rest.page(path, schema);
  const pages = [lastPage - 1, lastPage].filter((page) => page > 1);
  const later = (await Promise.all(pages.map((page) => rest.get(`${path}&page=${page}`, schema)))).flat();
  return lastPage > 3 ? { first: data, newest: later } : { first: [...data, ...later] };
}

async function readChanges(rest: RestClient, path: string): Promise<Discussion["changes"]> {
  const [pull, files] = await Promise.all([
    rest.get(path, pullSchema),
    rest.get(`${path}/files?per_page=100`, filesSchema),
  ]);
  return { files, total: Math.max(pull.changed_files, files.length) };
}
