import type { BaseCommit, Gap, RepoCommands } from "@jumpseat/core";
import type { ThreadReports } from "./pull/types.ts";

export const MAX_TRACKS = 50;
/** Exit codes from this one up come from a timeout, the shell or a signal, so the command's output is incomplete. */
export const FIRST_ABNORMAL_EXIT = 124;

/** One agent's part of a plan. Tracks and plans are stored, so their property names must not change. */
export interface Track {
  /** Numbered from 1. */
  number: number;
  /** One short line of plain text, used in the status message and as the commit subject if no model writes one. */
  title: string;
  /** The full instructions for the track's agent. */
  objective: string;
  /** The files, folders or globs that it may change, relative to the repository root. `.` means everything. */
  paths: string[];
  /** The numbers of the tracks that it depends on. It waits for them and starts with their changes. */
  after: number[];
  /** A custom agent's name. */
  agent?: string;
}

export interface Plan {
  /** The overall objective and its constraints, included in every track's prompt. */
  objective: string;
  tracks: Track[];
  /** What the requester should know before approving, in Markdown, such as why two tracks were put in order. */
  remarks: string[];
  /** True if the planner made it, and not a list or the linter. */
  isProposed?: boolean;
  /** What the planner was not given. */
  gaps?: Gap[];
}

/** The commit that the work starts from, and the repository's setup, verify and lint commands. */
export interface BuildTarget {
  origin: BaseCommit;
  commands: RepoCommands;
}

/**
 * The outcome of `verify` for an accepted change. `inherited`: it fails, but no worse than without the change. `none`:
 * the repository has no `verify` command.
 * `uninstalled`: dependencies changed, and `setup` cannot run afresh even on the base, so `verify` was not run.
 * `failing`: it fails on what was pushed earlier, because the command or the branch has changed since.
 */
export type Verdict = "passed" | "inherited" | "uninstalled" | "failing" | "none";

/** What a track produces once its patch has passed validation. It is stored, so its property names must not change. */
export interface TrackOutput {
  /** The agent's summary of its change, given to the tracks that depend on it. */
  summary: string;
  files: string[];
  /** The commit message. It is stored before the push, so that every attempt makes the same commit. */
  message?: string;
  /** The new files that were left out of the patch, because a build wrote them. */
  buildProducts?: string[];
  /** The id to pass to `patchKey` to load the patch. Absent if the track changed nothing. */
  patch?: string;
  verdict: Verdict;
  /** The digest of the command that gave the verdict. */
  verifiedWith?: string;
  /** The base commit on which the change was verified. */
  base: string;
  /** The requester's messages that the agent received. */
  received?: string[];
  /** What the agent was not given. */
  gaps?: Gap[];
  /** What the agent needs to know before it can make its change. */
  question?: string;
  threadReports?: ThreadReports;
}

/** What a track had changed when it timed out. It has passed no check, and is never pushed. It is stored. */
export interface UnfinishedWork {
  files: string[];
  /** The id to pass to `patchKey` to load the patch. */
  patch: string;
}

/** A pull request's text. The boxes of `template` are ticked later, from the latest checks. It is stored. */
export interface WriteUp {
  title: string;
  explanation: string;
  template?: string;
}

/** An instruction that the requester added later, for one track or for all. */
export interface Note {
  text: string;
  track?: number;
  /** The agent's question, if this answers one. */
  question?: string;
}

/** Work that already covers an issue. With no `pullRequest` it is another run, whose id only its requester is given. */
export interface Overlap {
  issue: number;
  pullRequest?: { number: number; url: string };
  runId?: string;
}

/** The saved state of a fleet or fix that is waiting for its requester. */
export interface WaitingState {
  /** The index of the run's latest reply. Button actions include it, which identifies the plan that they belong to. */
  reply: number;
  /** True if it waits for the answer to an agent's question, and not for the approval of its plan. */
  asking?: boolean;
}
