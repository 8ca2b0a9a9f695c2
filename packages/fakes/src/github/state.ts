export interface FakeUser {
  login: string;
  token: string;
  /** When a personal access token expires, as GitHub writes it: `2030-01-31 12:00:00 UTC`. */
  expires?: string;
}

export interface FakeComment {
  id: number;
  /** Null for an account that has been deleted. */
  user: string | null;
  body: string;
  /** The bodies that edits have replaced. */
  earlier?: string[];
  createdAt: string;
  association: string;
}

export interface FakeChangedFile {
  filename: string;
  status?: string;
  additions?: number;
  deletions?: number;
  patch?: string;
  previousFilename?: string;
}

export interface FakeCheck {
  name: string;
  /** Null while it runs. */
  conclusion: string | null;
  summary?: string;
  annotations?: { path: string; line: number; message: string }[];
  /** Present on an Actions job only. Null once the log has expired. */
  log?: string | null;
}

export interface FakeStatus {
  context: string;
  state: string;
  description?: string;
}

export interface FakeReview {
  id: number;
  user: string;
  body: string;
  state: "APPROVED" | "CHANGES_REQUESTED" | "COMMENTED" | "DISMISSED" | "PENDING";
  commit: string;
  createdAt: string;
}

export interface FakeReviewComment extends FakeComment {
  review: FakeReview;
}

/** Its lines are numbered as in `commit`, the head that was commented on. */
export interface FakeThread {
  path: string;
  line: number;
  startLine?: number;
  side: "LEFT" | "RIGHT";
  commit: string;
  diffHunk: string;
  resolved: boolean;
  comments: [FakeReviewComment, ...FakeReviewComment[]];
}

export interface FakeIssue {
  id: number;
  number: number;
  title: string;
  body: string | null;
  labels: string[];
  assignees?: string[];
  state: "open" | "closed";
  user: string | null;
  association: string;
  createdAt: string;
  updatedAt: string;
  comments: FakeComment[];
  /** Present on a pull request only. */
  files?: FakeChangedFile[];
  /** A pull request's branches: `change-<number>` and `main` unless given. */
  head?: string;
  base?: string;
  /** The fork that has the head branch. Null once that fork has been deleted. */
  fork?: string | null;
  maintainerCanModify?: boolean;
  /** `files` is worked out from git after each push. */
  hasRealDiff?: boolean;
  /** The tips of the two branches when the head last moved. Absent if the head branch was never in git. */
  commits?: { head: string; base: string };
  /** The last test merge, of the two commits in `of`. */
  testMerge?: { of: string; isClean: boolean };
  /** What branch protection says of a pull request with no conflict. */
  protection?: "blocked" | "behind";
  requestedReviewers?: string[];
  /** Check runs and commit statuses that stay with the pull request's head, wherever it moves. */
  checks?: FakeCheck[];
  statuses?: FakeStatus[];
  reviews: FakeReview[];
  threads: FakeThread[];
  draft: boolean;
  merged: boolean;
  locked?: boolean;
  /** Recorded payloads, served in place of the fields above until the issue is changed. */
  raw?: { issue: object; pull?: object };
}

export interface FakeRepo {
  id: number;
  name: string;
  formerNames: string[];
  private: boolean;
  /** The logins that can read it while it is private. */
  readers: string[];
  /** The logins that can write to it. Without the list, anyone who can read it. */
  writers?: string[];
  /** `main` unless given. */
  defaultBranch?: string;
  /** Classic branch protections, by branch. Only `admins` may read one in full. */
  protections?: Record<string, { checks?: string[]; requiresPull?: boolean; isLocked?: boolean; admins?: string[] }>;
  /** `rules` holds rule types, such as `non_fast_forward`. Without `branch`, a ruleset covers every branch. */
  rulesets?: { rules: string[]; branch?: string; bypassers?: string[] }[];
  kilobytes?: number;
  /** Where a recursive tree is truncated, if sooner than on GitHub. */
  maxTreeEntries?: number;
  /** Labels that exist in addition to those on its issues. */
  labels?: string[];
  /** False to simulate a GitHub plan without draft pull requests. */
  drafts?: boolean;
  /** Newest first. One without `publishedAt` is a draft. */
  releases?: { tag: string; body?: string; publishedAt?: string; prerelease?: boolean }[];
  /** The permissions that no token has here. */
  withheld?: ("checks" | "statuses" | "actions")[];
  /** Oldest first, with those that a later one of the same name has replaced. */
  checkRuns: (FakeCheck & { id: number; commit: string })[];
  statuses: (FakeStatus & { id: number; commit: string })[];
  hasIssues: boolean;
  issues: Map<number, FakeIssue>;
  /** Deleted and transferred issues, by their former number. */
  removedIssues: Map<number, "deleted" | { repo: FakeRepo; number: number }>;
}

interface RecordedWrite {
  /** The owner of the token that made the request. */
  login: string;
  method: string;
  repo: string;
  /** Below the repository, such as `/issues/7/comments`. */
  path: string;
  json: unknown;
}

export type NewRepo = Pick<FakeRepo, "name"> &
  Partial<
    Pick<
      FakeRepo,
      | "private"
      | "readers"
      | "defaultBranch"
      | "protections"
      | "rulesets"
      | "kilobytes"
      | "writers"
      | "labels"
      | "drafts"
      | "releases"
      | "withheld"
    >
  >;
export type NewComment = Pick<FakeComment, "user" | "body"> & Partial<Pick<FakeComment, "createdAt" | "association">>;
export type IssueChanges = Partial<Omit<FakeIssue, "id" | "number" | "comments" | "reviews" | "threads" | "raw">>;
export type NewIssue = IssueChanges & Pick<FakeIssue, "number" | "title"> & { comments?: NewComment[] };

export const SERVICE: FakeUser = { login: "jumpseat-bot", token: "gho_stand_in_service" };

const LONG_AGO = "2025-01-15T09:00:00Z";

export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export function canRead(repo: FakeRepo, user: FakeUser | undefined): boolean {
  return !repo.private || (user !== undefined && repo.readers.some((login) => sameName(login, user.login)));
}

export function canWrite(repo: FakeRepo, login: string): boolean {
  return (repo.writers ?? (repo.private ? repo.readers : [login])).some((writer) => sameName(writer, login));
}

export function pullsOf(repo: FakeRepo): FakeIssue[] {
  return [...repo.issues.values()].filter(({ files }) => files);
}

export const headBranch = (pull: FakeIssue): string => pull.head ?? `change-${pull.number}`;
export const baseBranch = (pull: FakeIssue): string => pull.base ?? "main";

export function nextNumber(repo: FakeRepo): number {
  return Math.max(0, ...repo.issues.keys(), ...repo.removedIssues.keys()) + 1;
}

/** The fake GitHub's data. Tests set it up, and routes read and change it. */
export class GitHubState {
  readonly users: FakeUser[] = [SERVICE];
  readonly repos: FakeRepo[] = [];
  readonly writes: RecordedWrite[] = [];
  /** Each mention in a comment that was written through the API. */
  readonly pings: string[] = [];
  #lastId = 1000;

  nextId(): number {
    return ++this.#lastId;
  }

  dropToken(token: string | undefined): void {
    const index = this.users.findIndex((user) => user.token === token);
    if (index >= 0) this.users.splice(index, 1);
  }

  findRepo(name: string): FakeRepo | undefined {
    return this.repos.find((repo) => sameName(repo.name, name));
  }

  /** Creates the repository, public unless told otherwise, or changes the settings of one that exists. */
  addRepo({ name, ...settings }: NewRepo): FakeRepo {
    const known = this.findRepo(name);
    if (known) return Object.assign(known, settings);
    const repo: FakeRepo = {
      id: this.nextId(),
      name,
      formerNames: [],
      private: settings.private ?? false,
      readers: settings.readers ?? [SERVICE.login],
      writers: settings.writers,
      defaultBranch: settings.defaultBranch,
      protections: settings.protections,
      rulesets: settings.rulesets,
      kilobytes: settings.kilobytes,
      labels: settings.labels,
      drafts: settings.drafts,
      releases: settings.releases,
      withheld: settings.withheld,
      checkRuns: [],
      statuses: [],
      hasIssues: true,
      issues: new Map(),
      removedIssues: new Map(),
    };
    this.repos.push(repo);
    return repo;
  }

  addIssue(name: string, input: NewIssue): FakeIssue {
    const createdAt = input.createdAt ?? LONG_AGO;
    const comments = (input.comments ?? []).map((comment) => this.#comment(comment, createdAt));
    const issue: FakeIssue = {
      id: this.nextId(),
      number: input.number,
      title: input.title,
      body: input.body ?? null,
      labels: input.labels ?? [],
      state: input.state ?? (input.merged ? "closed" : "open"),
      user: input.user === undefined ? "octocat" : input.user,
      association: input.association ?? "NONE",
      createdAt,
      updatedAt: input.updatedAt ?? comments.at(-1)?.createdAt ?? createdAt,
      comments,
      assignees: input.assignees,
      checks: input.checks,
      statuses: input.statuses,
      files: input.files,
      head: input.head,
      base: input.base,
      fork: input.fork,
      maintainerCanModify: input.maintainerCanModify,
      hasRealDiff: input.hasRealDiff,
      protection: input.protection,
      requestedReviewers: input.requestedReviewers,
      reviews: [],
      threads: [],
      draft: input.draft ?? false,
      merged: input.merged ?? false,
      locked: input.locked,
    };
    const repo = this.addRepo({ name });
    repo.issues.set(issue.number, issue);
    repo.removedIssues.delete(issue.number);
    return issue;
  }

  editIssue(name: string, number: number, changes: IssueChanges): FakeIssue {
    const issue = this.issue(name, number);
    // Timestamps have one-second resolution, so add a second if needed to give each edit a later `updatedAt`.
    const updatedAt = timestamp(Math.max(Date.now(), Date.parse(issue.updatedAt) + 1000));
    return Object.assign(issue, { updatedAt, raw: undefined }, changes);
  }

  addComment(name: string, number: number, input: NewComment): FakeComment {
    const issue = this.editIssue(name, number, {});
    const comment = this.#comment(input, issue.updatedAt);
    issue.comments.push(comment);
    return comment;
  }

  deleteComment(id: number): void {
    for (const issue of this.repos.flatMap(({ issues }) => [...issues.values()]))
      issue.comments = issue.comments.filter((comment) => comment.id !== id);
  }

  deleteIssue(name: string, number: number): void {
    this.issue(name, number);
    const repo = this.repo(name);
    repo.issues.delete(number);
    repo.removedIssues.set(number, "deleted");
  }

  moveIssue(name: string, number: number, toName: string, toNumber: number): void {
    const issue = this.issue(name, number);
    const [from, to] = [this.repo(name), this.addRepo({ name: toName })];
    from.issues.delete(number);
    from.removedIssues.set(number, { repo: to, number: toNumber });
    to.issues.set(toNumber, Object.assign(issue, { number: toNumber, raw: undefined }));
    to.removedIssues.delete(toNumber);
  }

  renameRepo(from: string, to: string): void {
    const repo = this.repo(from);
    repo.formerNames.push(repo.name);
    repo.name = to;
  }

  disableIssues(name: string): void {
    this.addRepo({ name }).hasIssues = false;
  }

  repo(name: string): FakeRepo {
    const repo = this.findRepo(name);
    if (!repo) throw new Error(`The fake GitHub has no repository ${name}.`);
    return repo;
  }

  issue(name: string, number: number): FakeIssue {
    const issue = this.repo(name).issues.get(number);
    if (!issue) throw new Error(`The fake GitHub has no issue ${name}#${number}.`);
    return issue;
  }

  #comment({ user, body, createdAt, association = "NONE" }: NewComment, now: string): FakeComment {
    return { id: this.nextId(), user, body, createdAt: createdAt ?? now, association };
  }
}

function timestamp(ms: number): string {
  return new Date(ms).toISOString().replace(/\.\d+Z$/, "Z");
}
