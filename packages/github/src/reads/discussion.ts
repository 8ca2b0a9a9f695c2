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
 * Returns the first page of an issue's comments and the last two, because no prompt has room for more. `newest` is set
 * only when pages were left out. Those are not fetched if GitHub says which page is the last.
 */
export async function readFirstAndLastComments<T>(
  rest: RestClient,
  issuePath: string,
  schema: z.ZodType<T[]>,
): Promise<{ first: T[]; newest?: T[] }> {
  const path = `${issuePath}/comments?per_page=100`;
  const pages: T[][] = [];
  let total = 0;
  for await (const { data, lastPage } of rest.pages(path, schema)) {
    pages.push(data);
    total = lastPage ?? total + 1;
    if (pages.length > 3) pages.splice(1, 1);
    if (pages.length === 1 && lastPage) {
      const numbers = [lastPage - 1, lastPage].filter((number) => number > 1);
      pages.push(...(await Promise.all(numbers.map((number) => rest.get(`${path}&page=${number}`, schema)))));
      break;
    }
  }
  const [first = [], ...later] = pages;
  return total > 3 ? { first, newest: later.flat() } : { first: pages.flat() };
}

async function readChanges(rest: RestClient, path: string): Promise<Discussion["changes"]> {
  const [pull, files] = await Promise.all([
    rest.get(path, pullSchema),
    rest.get(`${path}/files?per_page=100`, filesSchema),
  ]);
  return { files, total: Math.max(pull.changed_files, files.length) };
}
