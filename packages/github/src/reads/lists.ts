import type { Issue, IssueQuery, Label } from "@jumpseat/core";
import { z } from "zod";
import type { RestClient } from "../api/rest.ts";
import { issueSchema, repoSchema } from "../api/schemas.ts";

export async function listIssues(
  rest: RestClient,
  repo: string,
  { state, page = 1, sort = "updated", direction = "desc", since, labels = [] }: IssueQuery,
): Promise<{ issues: Issue[]; lastPage: number }> {
  const query = new URLSearchParams({ state, sort, direction, per_page: "100", page: String(page) });
  if (since) query.set("since", since);
  if (labels.length > 0) query.set("labels", labels.join(","));
  const { data, lastPage } = await rest.page(`/repos/${repo}/issues?${String(query)}`, z.array(issueSchema));
  // The last page has no `rel="last"` link, so fall back to the current page number.
  return { issues: data.map((issue) => ({ ...issue, repo })), lastPage: Math.max(lastPage, page) };
}

export async function listOwnRepos(rest: RestClient): Promise<string[]> {
  return (await rest.get("/user/repos?sort=pushed&per_page=100", z.array(repoSchema))).map(({ name }) => name);
}

export async function listLabels(rest: RestClient, repo: string): Promise<Label[]> {
  const labels = await rest.all(
    `/repos/${repo}/labels`,
    z.object({ name: z.string(), description: z.string().nullish() }),
  );
  return labels.map(({ name, description }) => ({ name, description: description ?? undefined }));
}

export async function readLogin(rest: RestClient): Promise<string> {
  return (await rest.get("/user", z.object({ login: z.string() }))).login;
}
