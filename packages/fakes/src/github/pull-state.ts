import { pullLinks, repoJson, sha, sharedJson, userJson } from "./payloads.ts";
import type { GitHubBackend } from "./route.ts";
import { baseBranch, headBranch, type FakeIssue, type FakeRepo } from "./state.ts";

/** The commit at a pull request's head, which is made up if its branch is not in git. */
export function headOf({ git }: GitHubBackend, repo: FakeRepo, pull: FakeIssue): string {
  git.follow(repo, pull);
  return pull.commits?.head ?? sha(`${repo.id}:${headBranch(pull)}`);
}

/** A pull request as lists and webhooks show it. As on GitHub, `base.sha` moves only when the head does. */
export function pullJson(backend: GitHubBackend, repo: FakeRepo, pull: FakeIssue): object {
  if (pull.raw?.pull) return pull.raw.pull;
  const { site, state, git } = backend;
  const head = headOf(backend, repo, pull);
  const base = pull.commits?.base ?? git.tip(repo, baseBranch(pull));
  const source = pull.fork === undefined ? repo : state.findRepo(pull.fork ?? "");
  const files = pull.files ?? [];
  return {
    ...sharedJson(site, repo, pull),
    ...pullLinks(site, repo, pull),
    issue_url: `${site.api}/repos/${repo.name}/issues/${pull.number}`,
    draft: pull.draft,
    merged: pull.merged,
    head: {
      ref: headBranch(pull),
      sha: head,
      repo: source ? { ...repoJson(site, source), fork: source !== repo } : null,
    },
    base: { ref: baseBranch(pull), sha: base || sha(`${repo.id}:${baseBranch(pull)}`), repo: repoJson(site, repo) },
    maintainer_can_modify: pull.maintainerCanModify ?? false,
    requested_reviewers: (pull.requestedReviewers ?? []).map((login) => userJson(site, login)),
    requested_teams: [],
    commits: 1,
    review_comments: pull.threads.flatMap(({ comments }) => comments).length,
    additions: files.reduce((sum, { additions = 0 }) => sum + additions, 0),
    deletions: files.reduce((sum, { deletions = 0 }) => sum + deletions, 0),
    changed_files: files.length,
  };
}

/** GitHub makes a test merge in the background when it is asked, so the first answer after a push to either branch is null. */
export function mergeabilityJson(backend: GitHubBackend, repo: FakeRepo, pull: FakeIssue): object {
  const unknown = { mergeable: null, mergeable_state: "unknown" };
  if (pull.state === "closed") return unknown;
  const [base, head] = [backend.git.tip(repo, baseBranch(pull)), headOf(backend, repo, pull)];
  const of = `${base} ${head}`;
  if (pull.testMerge?.of !== of) {
    pull.testMerge = { of, isClean: !pull.commits || backend.git.mergedTree(repo, base, head) !== undefined };
    return unknown;
  }
  if (!pull.testMerge.isClean) return { mergeable: false, mergeable_state: "dirty" };
  return { mergeable: true, mergeable_state: pull.draft ? "draft" : (pull.protection ?? "clean") };
}
