import type { Ref } from "../commands/refs.ts";
import type { PullRequests } from "./pull-requests.ts";

export interface Repo {
  /** `owner/name`, in lower case. */
  name: string;
  url: string;
  private: boolean;
  defaultBranch: string;
  /** The repository's size, as estimated by GitHub. */
  kilobytes: number;
}

export interface GitHubPost {
  author: string;
  /** GitHub's `author_association`, such as `MEMBER`. It is not a permission. */
  association: string;
  createdAt: string;
  body: string;
}

export interface Issue extends Ref, GitHubPost {
  kind: "issue" | "pull request";
  url: string;
  title: string;
  state: "open" | "draft" | "closed" | "merged";
  labels: string[];
  assignees?: string[];
  updatedAt: string;
  closedAt?: string;
  commentCount: number;
}

export interface ChangedFile {
  path: string;
  status: string;
  additions: number;
  deletions: number;
}

export interface Patch extends ChangedFile {
  /** Absent for a binary or a very large file. */
  diff?: string;
  /** For a renamed file. */
  previousPath?: string;
}

export interface CommitComparison {
  /** `rewritten` if the later commit does not descend from the earlier, as after a force-push, or GitHub lacks either. */
  relation: "identical" | "ahead" | "rewritten";
  patches: Patch[];
  /** False if `patches` may not be all that changed: the history was rewritten, or passed 300 files or 250 commits. */
  complete: boolean;
  /** A merge commit is among the new ones, so `patches` can include the changes of another branch. */
  hasMerges: boolean;
}

export interface Discussion {
  issue: Issue;
  /**
   * Oldest first. Normally `first` has them all. For a very long discussion, `first` is the start, `newest` is the end,
   * and the comments in between are not fetched.
   */
  comments: { first: GitHubPost[]; newest?: GitHubPost[] };
  /** For a pull request: its first changed files, and how many there are. */
  changes?: { files: ChangedFile[]; total: number };
}

export interface IssuePage {
  issues: Issue[];
  /** Absent on the last page. GitHub does not say how many pages there are, and refuses high page numbers. */
  next?: string;
}

export interface IssueQuery {
  state: "open" | "all";
  /** The `next` of an earlier page of the same query. Without it, the first page is read. */
  cursor?: string;
  sort?: "created" | "updated";
  direction?: "asc" | "desc";
  /** Only those updated at this time or later. */
  since?: string;
  labels?: string[];
}

export interface Label {
  name: string;
  description?: string;
}

export type CloseReason = "completed" | "not_planned" | "duplicate";

export interface Review {
  /** The head commit that was reviewed, which the line numbers refer to. */
  commit: string;
  body: string;
  /**
   * `line` is a line number in the new version of the file, and must be part of the diff. A comment on several lines
   * runs from `startLine` to `line`, within one hunk.
   */
  comments: { path: string; line: number; startLine?: number; body: string }[];
}

export interface PullRequestDraft {
  repo: string;
  head: string;
  base: string;
  title: string;
  /** What changed and why. It comes first, and is updated until a person edits it. */
  explanation?: string;
  /** The repository's template, filled in. It too is updated until a person edits it. */
  template?: string;
  /** Jumpseat's report, which is always updated. It may end in `Closes #n` lines. */
  body: string;
}

export interface IssueDraft {
  repo: string;
  title: string;
  body: string;
  labels: string[];
}

/** A check run or a commit status. */
export interface Check {
  /** Differs for each run of the check, re-runs included. */
  id: string;
  name: string;
  outcome: "failed" | "pending" | "passed" | "skipped";
  /** GitHub's own word for it, such as `timed_out`. */
  state: string;
  url?: string;
  summary?: string;
  annotations?: string[];
  /** For a failed Actions job: the part of its log that shows the failure. */
  log?: string;
}

export interface CheckOptions {
  /** False to skip logs and annotations, which cost up to two requests for each failure. */
  logs?: boolean;
}

export interface CheckReport {
  commit: string;
  checks: Check[];
  /** A sentence for each thing that could not be read. Unless this is empty, the report is incomplete. */
  gaps: string[];
  /** Set if an outage or a rate limit caused a gap, so that a later read may be complete. */
  interrupted?: boolean;
}

export interface CodeMatches {
  files: { path: string; fragments: string[] }[];
  /** Other files may match too. */
  partial: boolean;
}

export interface Commit {
  sha: string;
  author: string;
  date: string;
  message: string;
}

export interface CommitQuery {
  /** A branch, tag or commit. The default branch if absent. */
  ref?: string;
  /** Only the commits that this branch, tag or commit lacks, oldest first. The filters below do not apply then. */
  base?: string;
  path?: string;
  author?: string;
  since?: string;
  until?: string;
  page: number;
}

export interface Release {
  tag: string;
  name: string;
  url: string;
  publishedAt: string;
  prerelease: boolean;
  notes: string;
}

export interface BranchTip {
  commit: string;
  /** It was read without a token, so GitHub allows few further requests. */
  isAnonymous: boolean;
}

export interface TreeFile {
  path: string;
  /** The id of its blob. A link's blob holds the link's target. */
  id: string;
  size: number;
  mode: "file" | "executable" | "link";
}

export interface Tree {
  files: TreeFile[];
  /** False for a very large repository, of which only the root and `.github` are sure to be listed. */
  isComplete: boolean;
}

/** GitHub, with the requester's permissions. No method returns data from a repository that they may not read. */
export interface GitHub extends PullRequests {
  repo: (name: string) => Promise<Repo>;
  issue: (ref: Ref) => Promise<Issue>;
  labels: (repo: string) => Promise<Label[]>;
  /** The newest commit of a pull request. */
  head: (ref: Ref) => Promise<string>;
  /** The same, with the name of the branch that the pull request is to be merged into. */
  headAndBase: (ref: Ref) => Promise<{ commit: string; base: string }>;
  /** The newest commit of a branch, or of the default branch. Undefined if the repository has no such branch. */
  branchTip: (repo: string, branch?: string) => Promise<BranchTip | undefined>;
  tree: (repo: string, commit: string) => Promise<Tree>;
  blob: (repo: string, id: string) => Promise<Uint8Array>;
  /** A text file of up to 1 MB. Undefined if the commit has no such file. */
  file: (repo: string, path: string, commit: string) => Promise<string | undefined>;
  discussion: (ref: Ref) => Promise<Discussion>;
  /** The open pull requests of the issue's own repository whose description says that they close it. */
  closingPullRequests: (ref: Ref) => Promise<Issue[]>;
  /** One page of 100, the most recently updated first unless the query says otherwise. Pull requests are in it too. */
  issues: (repo: string, query: IssueQuery) => Promise<IssuePage>;
  /** The repositories that the requester has pushed to recently. Empty unless they are signed in. */
  ownRepos: () => Promise<string[]>;
  /** The top 20 matching issues and pull requests, limited to this repository even if `query` names another. */
  search: (repo: string, query: string) => Promise<Issue[]>;
  /** A pull request's changed files with their patches, up to GitHub's 3,000. */
  patches: (ref: Ref) => Promise<Patch[]>;
  /** The requester's GitHub login. Undefined unless they are signed in. */
  login: () => Promise<string | undefined>;
  /** The check runs and commit statuses of a pull request's head, with details of the first failures. */
  checks: (ref: Ref, options?: CheckOptions) => Promise<CheckReport>;
  /** The same for any commit, given by its id. */
  commitChecks: (repo: string, commit: string, options?: CheckOptions) => Promise<CheckReport>;
  /** What changed from one commit to a later one. */
  compare: (repo: string, from: string, to: string) => Promise<CommitComparison>;
  /** The top 20 matching files of the default branch, limited to this repository even if `query` names another. */
  searchCode: (repo: string, query: string) => Promise<CodeMatches>;
  /** One page of 50, newest first unless the query has a `base`. */
  commits: (repo: string, query: CommitQuery) => Promise<{ commits: Commit[]; hasMore: boolean }>;
  /** The latest published releases, newest first: more than `wanted` if there are, up to 1,000. */
  releases: (repo: string, wanted?: number) => Promise<Release[]>;
  /**
   * Throws what a write to `repo` would throw if Jumpseat does not let the requester write there, so that nobody is
   * asked to approve it in vain. GitHub may still refuse the write itself.
   */
  assertMayWrite: (repo: string) => Promise<void>;
  /**
   * Opens an issue and returns it as GitHub stored it, which may be without the labels. Idempotent: a second call with
   * the same `key` writes nothing.
   */
  createIssue: (draft: IssueDraft, key: string) => Promise<Issue>;
  /** Posts a comment and returns its URL. Idempotent: a second call with the same `key` writes nothing. */
  comment: (ref: Ref, body: string, key: string) => Promise<string>;
  /** Deletes the comment that was made with `key`, if it is there. */
  deleteComment: (ref: Ref, key: string) => Promise<void>;
  // The next seven are idempotent: they write nothing if the issue is already in the requested state.
  addLabels: (ref: Ref, labels: string[]) => Promise<void>;
  removeLabel: (ref: Ref, label: string) => Promise<void>;
  close: (ref: Ref, reason: CloseReason) => Promise<void>;
  reopen: (ref: Ref) => Promise<void>;
  retitle: (ref: Ref, title: string) => Promise<void>;
  assign: (ref: Ref, login: string) => Promise<void>;
  unassign: (ref: Ref, login: string) => Promise<void>;
  /** Opens a draft pull request from `head`. If one exists already, updates it, keeping people's edits. */
  openPullRequest: (draft: PullRequestDraft) => Promise<Pick<Issue, "number" | "url" | "state">>;
  /** Posts a comment-only review and returns its URL. Idempotent: a second call with the same `key` writes nothing. */
  review: (ref: Ref, review: Review, key: string) => Promise<string>;
}
