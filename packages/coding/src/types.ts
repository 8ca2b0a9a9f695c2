import type { BaseCommit, RepoCommands } from "@jumpseat/core";

export const MAX_TRACKS = 50;
/** From here up, an exit code is a limit's, the shell's or a signal's, and what was printed is only a part. */
export const FIRST_ABNORMAL_EXIT = 124;

export interface Track {
  /** From 1. */
  number: number;
  /** One short line of plain text, for the board and the commit. */
  title: string;
  /** All that its agent is to do. */
  objective: string;
  /** What it owns, from the top: files, folders or globs. `.` is everything. */
  paths: string[];
  /** The tracks that it waits for, and whose changes it starts with. */
  after: number[];
  /** A custom agent's name. */
  agent?: string;
}

export interface Plan {
  /** The overall objective and its constraints, which every track is told. */
  objective: string;
  tracks: Track[];
  /** What the requester should know before approving, in Markdown, such as why two tracks were put in order. */
  remarks: string[];
}

/** Where the work is done, and by which commands it is judged. */
export interface BuildTarget {
  origin: BaseCommit;
  recipe: RepoCommands;
}

/** `inherited`: it fails, as it does without the change. `none`: no `verify` is set. */
export type Verdict = "passed" | "inherited" | "none";

/** What a track that has passed its gate hands back. */
export interface TrackOutput {
  /** The agent's own account, for the tracks that depend on it. */
  summary: string;
  files: string[];
  /** The shelf's key for its patch. Absent if it changed nothing. */
  patch?: string;
  verdict: Verdict;
  /** The commit on which it got that verdict. */
  base: string;
}
