import { commentJson, issueJson, repoJson, userJson } from "./payloads.ts";
import type { GitHubRouteContext } from "./route.ts";
import { canRead, sameName, type FakeIssue, type FakeRepo } from "./state.ts";

const REFERENCE = /(?:([\w.-]+\/[\w.-]+)(?:#|\/(?:issues|pull)\/)|(?<!\w)#)(\d+)\b/g;

/**
 * An issue's timeline, oldest first: its comments, and a `cross-referenced` event for each issue or pull request that
 * mentions it, in any repository that the caller can read. The event does not say whether the mention closes the issue.
 */
export function timelineOf({ state, site, user }: GitHubRouteContext, repo: FakeRepo, issue: FakeIssue): object[] {
  const mentions = (from: FakeRepo, text: string): boolean =>
    [...text.matchAll(REFERENCE)].some(
      ([, name = from.name, number]) => sameName(name, repo.name) && Number(number) === issue.number,
    );
  const references = state.repos
    .filter((from) => canRead(from, user))
    .flatMap((from) => [...from.issues.values()].map((source) => ({ from, source })))
    .filter(({ source }) => source !== issue)
    .filter(({ from, source }) => [source, ...source.comments].some(({ body }) => mentions(from, body ?? "")))
    .map(({ from, source }) => ({
      event: "cross-referenced",
      actor: userJson(site, source.user),
      created_at: source.createdAt,
      updated_at: source.createdAt,
      source: { type: "issue", issue: { ...issueJson(site, from, source), repository: repoJson(site, from) } },
    }));
  const comments = issue.comments.map((comment) => ({
    ...commentJson(site, repo, issue, comment),
    event: "commented",
    actor: userJson(site, comment.user),
    created_at: comment.createdAt,
  }));
  return [...comments, ...references].sort((a, b) => a.created_at.localeCompare(b.created_at));
}
