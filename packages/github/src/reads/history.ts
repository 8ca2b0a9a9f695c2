import { JumpseatError, type Commit, type CommitQuery, type Release } from "@jumpseat/core";
import { z } from "zod";
import { statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";

const PAGE_SIZE = 50;
const MAX_RELEASE_PAGES = 10;
const EMPTY_REPOSITORY = 409;

const commitsSchema = z.array(
  z
    .object({
      sha: z.string(),
      author: z.object({ login: z.string().optional() }).nullish(),
      commit: z.object({
        message: z.string(),
        author: z.object({ name: z.string().optional() }).nullish(),
        committer: z.object({ date: z.string().optional() }).nullish(),
      }),
    })
    .transform(({ sha, author, commit }): Commit => ({
      sha,
      author: author?.login ?? commit.author?.name ?? "unknown",
      date: commit.committer?.date ?? "",
      message: commit.message,
    })),
);

const releaseSchema = z.object({
  tag_name: z.string(),
  name: z.string().nullish(),
  html_url: z.string(),
  body: z.string().nullish(),
  draft: z.boolean(),
  prerelease: z.boolean(),
  published_at: z.string().nullish(),
});

/** `owner:branch` names a branch of a fork, which the requester may have no access to. */
export function assertOwnRevisions(repo: string, revisions: string[]): void {
  if (revisions.some((name) => name.includes(":") || name.includes(".."))) {
    throw new JumpseatError("usage", `Name one branch, tag or commit of ${repo}, without \`:\` or \`..\`.`);
  }
}

export async function listCommits(
  rest: RestClient,
  repo: string,
  { ref, base, page, ...filters }: CommitQuery & { ref: string },
): Promise<{ commits: Commit[]; hasMore: boolean }> {
  const revisions = base ? [base, ref] : [ref];
  assertOwnRevisions(repo, revisions);
  const query = new URLSearchParams({ per_page: String(PAGE_SIZE), page: String(page) });
  try {
    if (base) {
      const path = `/repos/${repo}/compare/${revisions.map(encodeURIComponent).join("...")}?${String(query)}`;
      const found = await rest.get(path, z.object({ total_commits: z.number(), commits: commitsSchema }));
      return { commits: found.commits, hasMore: found.total_commits > page * PAGE_SIZE };
    }
    for (const [name, value] of Object.entries({ sha: ref, ...filters })) if (value) query.set(name, value);
    const { data, next } = await rest.page(`/repos/${repo}/commits?${String(query)}`, commitsSchema);
    return { commits: data, hasMore: next !== undefined };
  } catch (cause) {
    if (statusOf(cause) === EMPTY_REPOSITORY) return { commits: [], hasMore: false };
    if (statusOf(cause) !== 404) throw cause;
    const message = `${revisions.join(" or ")} was not found in ${repo}. Check the branch, tag or commit.`;
    throw new JumpseatError("not_found", message, { cause });
  }
}

/**
 * Reads until it has more than `wanted` releases. Drafts are left out: GitHub shows them to any token with push access,
 * which the requester may not have.
 */
export async function listReleases(rest: RestClient, repo: string, wanted = 0): Promise<Release[]> {
  const releases: z.infer<typeof releaseSchema>[] = [];
  let pages = 0;
  for await (const { data } of rest.pages(`/repos/${repo}/releases?per_page=100`, z.array(releaseSchema))) {
    releases.push(...data.filter(({ draft }) => !draft));
    if (releases.length > wanted || ++pages === MAX_RELEASE_PAGES) break;
  }
  return releases
    .map((release) => ({
      tag: release.tag_name,
      name: release.name ?? "",
      url: release.html_url,
      publishedAt: release.published_at ?? "",
      prerelease: release.prerelease,
      notes: release.body ?? "",
    }))
    .sort((a, b) => b.publishedAt.localeCompare(a.publishedAt));
}
