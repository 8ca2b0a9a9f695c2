import { formatRef, type Audit, type GitHub, type Ref } from "@jumpseat/core";
import type { ServiceLogins } from "./access/service-logins.ts";
import { Authors } from "./reads/authors.ts";
import { readPushBlock } from "./reads/branch-rules.ts";
import { compareCommits } from "./reads/compare.ts";
import { pollPull } from "./reads/pull-changes.ts";
import { readPullStatus } from "./reads/pull-status.ts";
import { readReviewThreads } from "./reads/review-threads.ts";
import { readPullComments, readReviews } from "./reads/reviews.ts";
import { replyInThreadWrite } from "./writes/thread-replies.ts";
import { readChecks } from "./reads/checks.ts";
import { listCommits, listReleases } from "./reads/history.ts";
import { createIssueWrite } from "./writes/new-issue.ts";
import { addCommentWrite, addReviewWrite, deleteCommentWrite } from "./writes/comments.ts";
import { readClosingPullRequests } from "./reads/closing-pull-requests.ts";
import { readFile, readHead, readHeadAndBase } from "./reads/contents.ts";
import { readBlob, readBranchTip, readTree } from "./reads/git-objects.ts";
import { readDiscussion, readIssue, readPatches } from "./reads/discussion.ts";
import { explainFailure, statusOf } from "./api/failures.ts";
import { RepoAccessGuard } from "./access/repo-access-guard.ts";
import type { GitHubIdentity } from "./access/identity.ts";
import {
  closeIssueWrite,
  addLabelsWrite,
  reopenIssueWrite,
  removeLabelWrite,
  retitleWrite,
  assignWrite,
  unassignWrite,
} from "./writes/issues.ts";
import { listIssues, listLabels, listOwnRepos, readLogin } from "./reads/lists.ts";
import { openPullRequestWrite } from "./writes/pull-requests.ts";
import { RestClient } from "./api/rest.ts";
import { searchCode, searchIssues } from "./reads/search.ts";
import { assertMayWrite, writeOnce, pushToken, type GitHubWrite } from "./writes/write.ts";

type GuardedCall<T> = (rest: RestClient, guard: RepoAccessGuard) => Promise<T>;

interface ClientOptions {
  signal: AbortSignal;
  audit: Audit;
  fence?: () => Promise<void>;
  /** Without it, Jumpseat's marker counts only from authors who may write, which an App is not reported to be. */
  serviceLogins?: ServiceLogins;
}

const pullSubject = (ref: Ref): string => `Pull request ${formatRef(ref)}`;

/**
 * Creates the GitHub client for one run. `currentIdentity` is called for every operation, because the requester can
 * sign in, sign out or have their token refreshed during the run.
 */
export function connectGitHub(
  apiUrl: string,
  currentIdentity: () => Promise<GitHubIdentity>,
  { signal, audit, fence, serviceLogins }: ClientOptions,
): GitHub {
  const guards = new Map<string | undefined, RepoAccessGuard>();

  async function callAs<T>(identity: GitHubIdentity, repo: string, subject: string, work: GuardedCall<T>): Promise<T> {
    const { renew } = identity;
    const attempt = async (mayRenew: boolean): Promise<T> => {
      const token = await identity.token(repo);
      const guard = guards.get(token) ?? new RepoAccessGuard(new RestClient(apiUrl, token, signal), identity);
      guards.set(token, guard);
      try {
        return await work(guard.rest, guard);
      } catch (error) {
        if (statusOf(error) !== 401 || !token || !renew || !mayRenew) throw explainFailure(error, subject, !token);
        guards.delete(token);
        await renew(token, repo);
        return attempt(false);
      }
    };
    return attempt(true);
  }

  async function read<T>(repo: string, subject: string, work: GuardedCall<T>): Promise<T> {
    return callAs(await currentIdentity(), repo, subject, (rest, guard) =>
      guard.read(repo, subject, () => work(rest, guard)),
    );
  }

  function readPull<T>(ref: Ref, work: (rest: RestClient, ref: Ref, authors: Authors) => Promise<T>): Promise<T> {
    return read(ref.repo, pullSubject(ref), (rest) => work(rest, ref, new Authors(rest, ref.repo, serviceLogins)));
  }

  async function write<T>(change: GitHubWrite<T>): Promise<T> {
    const { repo, subject } = change;
    const identity = await currentIdentity();
    await assertMayWrite(identity, repo, subject, audit);
    return callAs(identity, repo, subject, (rest, guard) =>
      guard.write(repo, subject, () => writeOnce(rest, change, audit, fence)),
    );
  }

  async function change(operation: GitHubWrite<true>): Promise<void> {
    await write(operation);
  }

  return {
    repo: (name) => read(name, name, (_rest, guard) => guard.repo(name)),
    issue: (ref) => read(ref.repo, formatRef(ref), (rest) => readIssue(rest, ref)),
    labels: (repo) => read(repo, repo, (rest) => listLabels(rest, repo)),
    head: (ref) => read(ref.repo, formatRef(ref), (rest) => readHead(rest, ref)),
    headAndBase: (ref) => read(ref.repo, formatRef(ref), (rest) => readHeadAndBase(rest, ref)),
    branchTip: (repo, branch) => read(repo, repo, (rest) => readBranchTip(rest, repo, branch)),
    tree: (repo, commit) => read(repo, repo, (rest) => readTree(rest, repo, commit)),
    blob: (repo, id) => read(repo, repo, (rest) => readBlob(rest, repo, id)),
    file: (repo, path, commit) => read(repo, repo, (rest) => readFile(rest, repo, path, commit)),
    discussion: (ref) => read(ref.repo, formatRef(ref), (rest) => readDiscussion(rest, ref)),
    closingPullRequests: (ref) => read(ref.repo, formatRef(ref), (rest) => readClosingPullRequests(rest, ref)),
    issues: (repo, query) => read(repo, repo, (rest) => listIssues(rest, repo, query)),
    async ownRepos() {
      const identity = await currentIdentity();
      return identity.personal ? callAs(identity, "", "your repositories", listOwnRepos) : [];
    },
    patches: (ref) => read(ref.repo, formatRef(ref), (rest) => readPatches(rest, ref)),
    search: (repo, query) => read(repo, repo, (rest) => searchIssues(rest, repo, query)),
    async login() {
      const identity = await currentIdentity();
      return identity.personal ? callAs(identity, "", "your account", readLogin) : undefined;
    },
    checks: (ref, options) =>
      readPull(ref, async (rest) => readChecks(rest, ref.repo, await readHead(rest, ref), options)),
    commitChecks: (repo, commit, options) => read(repo, repo, (rest) => readChecks(rest, repo, commit, options)),
    compare: (repo, from, to) => read(repo, repo, (rest) => compareCommits(rest, repo, from, to)),
    pullStatus: (ref) => readPull(ref, readPullStatus),
    pushBlock: (repo, branch) => read(repo, repo, (rest) => readPushBlock(rest, repo, branch)),
    reviews: (ref) => readPull(ref, readReviews),
    reviewThreads: (ref) => readPull(ref, readReviewThreads),
    pullComments: (ref) => readPull(ref, readPullComments),
    mayWrite: async (repo, login) =>
      (await read(repo, repo, (rest) => new Authors(rest, repo).mayWrite(login))) ?? false,
    pullChanged: async (ref, validators, options) =>
      callAs(await currentIdentity(), ref.repo, pullSubject(ref), async (rest, guard) => {
        const polling = pollPull(rest, ref, validators, options?.isBrief);
        // The poll itself shows whether the repository is public. The guard would spend a counted request on that.
        const isPublic = await polling.then(
          (poll) => !poll.validators.isPrivate,
          () => false,
        );
        return isPublic ? polling : guard.read(ref.repo, pullSubject(ref), () => polling);
      }),
    replyInThread: (ref, commentId, body, key) => write(replyInThreadWrite(ref, commentId, body, key)),
    searchCode: (repo, query) => read(repo, repo, (rest) => searchCode(rest, repo, query)),
    commits: (repo, query) =>
      read(repo, repo, async (rest, guard) =>
        listCommits(rest, repo, { ...query, ref: query.ref ?? (await guard.repo(repo)).defaultBranch }),
      ),
    releases: (repo, wanted) => read(repo, repo, (rest) => listReleases(rest, repo, wanted)),
    async assertMayWrite(repo) {
      // The same check as before a push: the requester may write, and there is a token to write with.
      await pushToken(await currentIdentity(), repo, audit);
    },
    createIssue: (draft, key) => write(createIssueWrite(draft, key)),
    comment: (ref, body, key) => write(addCommentWrite(ref, body, key)),
    deleteComment: (ref, key) => change(deleteCommentWrite(ref, key)),
    addLabels: (ref, labels) => change(addLabelsWrite(ref, labels)),
    removeLabel: (ref, label) => change(removeLabelWrite(ref, label)),
    close: (ref, reason) => change(closeIssueWrite(ref, reason)),
    reopen: (ref) => change(reopenIssueWrite(ref)),
    retitle: (ref, title) => change(retitleWrite(ref, title)),
    assign: (ref, login) => change(assignWrite(ref, login)),
    unassign: (ref, login) => change(unassignWrite(ref, login)),
    openPullRequest: (proposal) => write(openPullRequestWrite(proposal)),
    review: (ref, review, key) => write(addReviewWrite(ref, review, key)),
  };
}
