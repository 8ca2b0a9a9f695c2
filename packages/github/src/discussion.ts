import { early, type Discussion, type Patch, type Ref } from "@jumpseat/core";
import type { Rest } from "./rest.ts";
import { commentsSchema, filesSchema, issueSchema, patchSchema, pullSchema } from "./schemas.ts";

export async function readDiscussion(rest: Rest, { repo, number }: Ref): Promise<Discussion> {
  const path = `/repos/${repo}/issues/${number}`;
  const comments = early(readComments(rest, path));
  const issue = { ...(await rest.get(path, issueSchema)), repo };
  const changes = issue.kind === "pull request" ? await readChanges(rest, `/repos/${repo}/pulls/${number}`) : undefined;
  return { issue, comments: await comments, changes };
}

export function readPatches(rest: Rest, { repo, number }: Ref): Promise<Patch[]> {
  return rest.all(`/repos/${repo}/pulls/${number}/files`, patchSchema);
}

/** No prompt holds more than the first page and the last two, so the pages between them are not read. */
async function readComments(rest: Rest, issuePath: string): Promise<Discussion["comments"]> {
  const path = `${issuePath}/comments?per_page=100`;
  const { data, lastPage } = await rest.page(path, commentsSchema);
  const pages = [lastPage - 1, lastPage].filter((page) => page > 1);
  const later = (await Promise.all(pages.map((page) => rest.get(`${path}&page=${page}`, commentsSchema)))).flat();
  return lastPage > 3 ? { first: data, newest: later } : { first: [...data, ...later] };
}

async function readChanges(rest: Rest, path: string): Promise<Discussion["changes"]> {
  const [pull, files] = await Promise.all([
    rest.get(path, pullSchema),
    rest.get(`${path}/files?per_page=100`, filesSchema),
  ]);
  return { files, total: Math.max(pull.changed_files, files.length) };
}
