import type { Ref } from "../commands/refs.ts";
import type { RunEntry } from "./runs.ts";

/** Something that has happened in a repository, and that wakes the watches that it may concern. */
export interface WatchEvent {
  repo: string;
  /** The pull requests that it happened to. */
  pulls?: number[];
  /** A commit whose checks have changed. */
  commit?: string;
  /** A branch that was pushed to. It wakes the watches of the pull requests whose base it is. */
  branch?: string;
}

/** The `data` of a watch's run, from its first message on. */
export interface WatchData {
  repo: string;
  pullRequest: { number: number; url: string; title: string };
  expiresAt: number;
  /** How many fixes it has started. */
  fixes: number;
  /** How many of them have pushed since a person last commented or reviewed. */
  pushes: number;
  /** The run of the fix that is at work. */
  fixRunId?: string;
  /** Why it has ended. Absent if it goes on, or if `stop` or `watch stop` ended it. */
  ended?: "merged" | "closed" | "expired" | "push_limit" | "no_progress" | "no_access" | "refused" | "stopped";
}

/** The register of watches. A watch is a run in the `watches` lane, and leaves the register when it ends. */
export interface Watches {
  /** Makes this run the one watch of the pull request. Returns false if it has another. */
  claim: (ref: Ref) => Promise<boolean>;
  /** Has this run woken by the events of a head commit and of a base branch too. */
  subscribe: (repo: string, commit: string, branch: string) => Promise<void>;
  /** The id of the run that watches the pull request, whoever started it. */
  runIdOf: (ref: Ref) => Promise<string | undefined>;
  /** The requester's watches, newest first. */
  own: () => Promise<RunEntry[]>;
  /** Counts GitHub requests against the budget that all watches share, beyond the one that each poll is allowed. */
  spend: (requests: number) => Promise<void>;
  /** Whether a worker is running whose release has no watches. Its `fix` takes a pull request for an issue. */
  hasOlderWorker: () => Promise<boolean>;
}
