import type { IssuePage, IssueQuery, Label } from "@jumpseat/core";
import { z } from "zod";
import type { RestClient } from "../api/rest.ts";
import { issueSchema } from "../api/schemas.ts";

export async function listIssues(
  rest: RestClient,
  repo: string,
  { state, cursor, sort = "updated", direction = "desc", since, labels = [] }: IssueQuery,
): Promise<IssuePage> {
  const query = new URLSearchParams({ state, sort, direction, per_page: "100" });
  if (since) query.set("since", since);
  if (labels.length > 0) query.set("labels", labels.join(","));
  const { data, next } = await rest.page(`/repos/${repo}/issues?${cursor ?? String(query)}`, z.array(issueSchema));
  return { issues: data.map((issue) => ({ ...issue, repo })), next };
}

export async function listOwnRepos(rest: RestClient): Promise<string[]> {
  const repos = await rest.get("/user/repos?sort=pushed&per_page=100", z.array(z.object({ full_name: z.string() })));
  return repos.map(({ full_name }) => full_name.toLowerCase());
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
