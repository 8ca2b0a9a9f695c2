import type { Ref } from "../commands/refs.ts";

export interface PullStatus extends Ref {
  url: string;
  title: string;
  /** The description as GitHub stores it, with any hidden markers. */
  body: string;
  state: "open" | "closed" | "merged";
  draft: boolean;
  author: string;
  /** Jumpseat opened it, as the service or for a person who may write. Never true of one from a fork. */
  isOwn: boolean;
  /** `repo` is in lower case, and absent if the fork was deleted. */
  head: { repo?: string; branch: string; commit: string };
  /** `commit` is the branch's tip while the pull request is open. */
  base: { branch: string; commit: string };
  isFork: boolean;
  /** For a fork: its author lets the repository's writers push to the branch. */
  maintainerCanModify: boolean;
  /** Undefined until GitHub has worked it out, which a read sets off, and once the pull request is closed. */
  conflict?: boolean;
  /** GitHub's `mergeable_state`: `clean`, `dirty`, `behind`, `blocked`, `unstable`, `draft`, `has_hooks` or `unknown`. */
  mergeState: string;
  /** Those who have yet to review: logins, and teams as `owner/team`. */
  requestedReviewers: string[];
}

/** A comment or a review, with how far it can be trusted. */
export interface PullComment {
  id: number;
  url: string;
  /** An App's login ends in `[bot]`, and a deleted account is `ghost`. */
  author: string;
  /** Without Jumpseat's marker. */
  body: string;
  createdAt: string;
  /** Whether the author may write to the repository. Undefined if GitHub does not tell this token, which cannot push. */
  mayWrite?: boolean;
  /** Jumpseat wrote it. Anyone can paste its marker, so that counts only from the service or an author who may write. */
  isOwn: boolean;
}

export interface PullReview extends PullComment {
  state: "approved" | "changes_requested" | "commented" | "dismissed";
  /** The head that was reviewed. Absent if GitHub no longer has that commit. */
  commit?: string;
}

export interface ReviewThread {
  id: string;
  resolved: boolean;
  /** Its lines have changed since. */
  outdated: boolean;
  path: string;
  /** The last line, in the current diff. Absent if the thread is outdated or is about the whole file. */
  line?: number;
  startLine?: number;
  /** The last line, in the diff that was commented on. */
  originalLine?: number;
  /** `LEFT` if the lines are numbered as in the base, because they were removed. */
  side: "LEFT" | "RIGHT";
  diffHunk: string;
  /** The review that started the thread. */
  reviewId?: number;
  /** Oldest first. */
  comments: [PullComment, ...PullComment[]];
}

/** What `pullChanged` last saw. It is JSON, to be stored and passed back. */
export interface PullValidators {
  commit: string;
  isPrivate: boolean;
  /** GitHub was still looking for conflicts. It answers the same after a further push, so poll again soon. */
  isUnsettled: boolean;
  /** By path. A page has no `etag` if the token may not read it. */
  pages: Record<string, { etag?: string; digest: string; isFull?: boolean; isRefused?: boolean }>;
}

interface PullPoll {
  changed: boolean;
  validators: PullValidators;
  /** How many requests it made. */
  requests: number;
}

/** A branch needs a pull request, needs checks that have passed, takes no push at all, or needs signed commits. */
export type PushBlock = "pull_request" | "checks" | "locked" | "signatures";

/** Reviews, review threads and the state of a pull request. */
export interface PullRequests {
  pullStatus: (ref: Ref) => Promise<PullStatus>;
  /** The rule that keeps a plain push off the branch. Undefined if there is none that the token may see. */
  pushBlock: (repo: string, branch: string) => Promise<PushBlock | undefined>;
  /** The submitted reviews, oldest first. GitHub also lists each reply in a thread as a review with no body. */
  reviews: (ref: Ref) => Promise<PullReview[]>;
  /** Every thread, resolved or not, oldest first. It needs a token. */
  reviewThreads: (ref: Ref) => Promise<ReviewThread[]>;
  /** The comments of the conversation, oldest first. Of more than 300, those in the middle are left out. */
  pullComments: (ref: Ref) => Promise<PullComment[]>;
  /**
   * Replies in the thread that has this comment, and returns the reply's URL. Idempotent: a second call with the same
   * `key` writes nothing in that thread.
   */
  replyInThread: (ref: Ref, commentId: number, body: string, key: string) => Promise<string>;
  /**
   * Whether the pull request, its reviews or its head's checks differ from what `validators` saw. Without them, it has
   * changed. The requests are conditional, so they cost no rate limit while nothing changes. Call it before reading.
   * A brief poll makes one request if the pull request itself is as it was, so it can miss a change to a check.
   */
  pullChanged: (ref: Ref, validators?: PullValidators, options?: { isBrief: boolean }) => Promise<PullPoll>;
  /** Whether an account may write to the repository. False also if this token is not told, since it cannot push. */
  mayWrite: (repo: string, login: string) => Promise<boolean>;
}
