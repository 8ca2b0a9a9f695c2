import { createHash } from "node:crypto";
import type { FakeChangedFile, FakeComment, FakeIssue, FakeRepo } from "./state.ts";

/** The base URLs of the API and of the website. */
export interface GitHubUrls {
  api: string;
  web: string;
}

export const sha = (text: string): string => createHash("sha1").update(text).digest("hex");
const idOf = (name: string): number => parseInt(sha(name).slice(0, 7), 16);
export const pageOf = ({ web }: GitHubUrls, repo: FakeRepo, { files, number }: FakeIssue): string =>
  `${web}/${repo.name}/${files ? "pull" : "issues"}/${number}`;

export function userJson({ api, web }: GitHubUrls, login: string | null): object | null {
  if (login === null) return null;
  const type = login.endsWith("[bot]") ? "Bot" : "User";
  return { login, id: idOf(login), url: `${api}/users/${login}`, html_url: `${web}/${login}`, type, site_admin: false };
}

export function repoJson(site: GitHubUrls, repo: FakeRepo): object {
  const [owner = "", name] = repo.name.split("/");
  return {
    id: repo.id,
    name,
    full_name: repo.name,
    owner: userJson(site, owner),
    private: repo.private,
    visibility: repo.private ? "private" : "public",
    description: null,
    url: `${site.api}/repos/${repo.name}`,
    html_url: `${site.web}/${repo.name}`,
    clone_url: `${site.web}/${repo.name}.git`,
    default_branch: repo.defaultBranch ?? "main",
    size: repo.kilobytes ?? 0,
    has_issues: repo.hasIssues,
    fork: false,
    archived: false,
  };
}

export function issueJson(site: GitHubUrls, repo: FakeRepo, issue: FakeIssue): object {
  if (issue.raw) return issue.raw.issue;
  return {
    ...sharedJson(site, repo, issue),
    url: `${site.api}/repos/${repo.name}/issues/${issue.number}`,
    repository_url: `${site.api}/repos/${repo.name}`,
    state_reason: issue.state === "closed" && !issue.files ? "completed" : null,
    ...(issue.files && { draft: issue.draft, pull_request: pullLinks(site, repo, issue) }),
  };
}

export function commentJson(site: GitHubUrls, repo: FakeRepo, issue: FakeIssue, comment: FakeComment): object {
  return {
    id: comment.id,
    url: `${site.api}/repos/${repo.name}/issues/comments/${comment.id}`,
    issue_url: `${site.api}/repos/${repo.name}/issues/${issue.number}`,
    html_url: `${pageOf(site, repo, issue)}#issuecomment-${comment.id}`,
    user: userJson(site, comment.user),
    body: comment.body,
    author_association: comment.association,
    created_at: comment.createdAt,
    updated_at: comment.createdAt,
  };
}

export function fileJson({
  filename,
  status = "modified",
  additions = 0,
  deletions = 0,
  patch,
  previousFilename,
}: FakeChangedFile): object {
  const changes = additions + deletions;
  return {
    sha: sha(`${filename}:${patch ?? ""}`),
    filename,
    status,
    additions,
    deletions,
    changes,
    patch,
    previous_filename: previousFilename,
  };
}

export function sharedJson(site: GitHubUrls, repo: FakeRepo, issue: FakeIssue): object {
  return {
    id: issue.id,
    number: issue.number,
    html_url: pageOf(site, repo, issue),
    title: issue.title,
    body: issue.body,
    state: issue.state,
    locked: issue.locked ?? false,
    user: userJson(site, issue.user),
    author_association: issue.association,
    labels: issue.labels.map((name) => ({ id: idOf(name), name, color: "ededed", default: false, description: null })),
    assignee: userJson(site, issue.assignees?.[0] ?? null),
    assignees: (issue.assignees ?? []).map((login) => userJson(site, login)),
    milestone: null,
    comments: issue.comments.length,
    comments_url: `${site.api}/repos/${repo.name}/issues/${issue.number}/comments`,
    created_at: issue.createdAt,
    updated_at: issue.updatedAt,
    closed_at: issue.state === "closed" ? issue.updatedAt : null,
  };
}

export function pullLinks(site: GitHubUrls, repo: FakeRepo, issue: FakeIssue): object {
  const page = pageOf(site, repo, issue);
  return {
    url: `${site.api}/repos/${repo.name}/pulls/${issue.number}`,
    html_url: page,
    diff_url: `${page}.diff`,
    patch_url: `${page}.patch`,
    merged_at: issue.merged ? issue.updatedAt : null,
  };
}
