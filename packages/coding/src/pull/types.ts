/** The stored state of a `fix` on a pull request, and its result. Their property names must not change. */
import type { FixScope, Ref } from "@jumpseat/core";

export interface PullFix {
  ref: Ref;
  /** The latest request: the command, or a follow-up. */
  request: RoundRequest;
  round?: PullRound;
}

/** What a person or another run has asked to have done on a pull request. */
export interface RoundRequest {
  /** The requester's instructions. Empty if they only named the pull request, or parts of it such as its checks. */
  words: string;
  /** Without it, everything that is open is wanted. */
  scope?: RoundScope;
  /** The base is to be merged, even if nothing conflicts. */
  wantsMerge?: boolean;
}

export interface RoundScope extends Omit<FixScope, "checks"> {
  /** `true` for every failed check. */
  checks?: string[] | true;
  /** The thread that the command was given in, by the id of its first comment. */
  requestThread?: number;
  /** The review that the command was given in, which stands for that review's threads. */
  review?: number;
}

/** What one request, or one follow-up, found to do on the pull request. */
export interface PullRound {
  askedAt: number;
  /** In the order in which the agent's prompt numbers them. */
  threads: RoundThread[];
  /** The ids of the reviews, and of the conversation's comments, that ask for something. */
  reviews: number[];
  comments: number[];
  /** The number of findings that have no thread. */
  findings: number;
  /** The names of the failed checks: those to work on, and those that fail on the base too. */
  checks: string[];
  inheritedChecks: string[];
  pendingChecks: number;
  wantsMerge: boolean;
  /** What is open, but outside the request. */
  unasked: { comments: number; checks: string[]; conflict: boolean };
  /** A sentence for each thing that could not be read. */
  gaps: string[];
  /** Its replies have been posted. */
  isFinished?: boolean;
}

export interface RoundThread {
  id: string;
  url: string;
  path: string;
  line?: number;
  /** The comment that a reply answers. Every run that answers the same comment uses the same idempotency key. */
  commentId: number;
  /**
   * Who asks for something in it. Only a `writer`'s thread is a task, and a thread that the request names counts as
   * one. A `finding` of Jumpseat's review, or the words of an `outsider`, are shown to the agent as data.
   */
  source: "writer" | "finding" | "outsider";
  /** An earlier fix has answered that comment, so only a new commit is worth another reply. */
  isAnswered?: boolean;
  /** The command was given in this thread, so the run's own answer is the reply. */
  isRequestThread?: boolean;
}

/** What the agent says that it did about each thread, by the thread's id. */
export type ThreadReports = Partial<Record<string, { outcome: "changed" | "left"; explanation: string }>>;

/** The `data` of a fix on a pull request. Once an agent has worked, it also has the other fields of any fix. */
export interface PullFixData {
  repo: string;
  /** `commit` is the head as the run left it. */
  pullRequest: { number: number; url: string; branch: string; commit: string };
  outcome: "pushed" | "unchanged" | "nothing_to_do" | "needs_consent" | "planned" | "failed";
  pushed: boolean;
  verified: boolean;
  /** The failed checks that were taken up. Only their next run shows whether they pass. */
  checks: string[];
  inheritedChecks: string[];
  threads: { url: string; path: string; line?: number; outcome: "changed" | "left"; reason: string }[];
  merge?: object;
}
