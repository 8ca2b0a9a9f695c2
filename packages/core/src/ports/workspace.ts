import type { Repo } from "./github.ts";

/** A folder that can only be read. Paths are relative to it, and none leads out of it or into `.git`. */
export interface Files {
  /** Every file and link below `directory`, sorted, as paths from the top. A folder too big to walk ends in `/`. */
  list: (directory?: string) => Promise<string[]>;
  /** The first `limit` bytes of a file, and its whole size. */
  read: (path: string, limit: number) => Promise<{ bytes: Uint8Array; size: number }>;
  /** How many lines match a regular expression, for each file that has any. */
  count: (pattern: string) => Promise<Map<string, number>>;
}

export interface Checkout extends Files {
  commit: string;
  branch: string;
}

/** The commit that work starts from. */
export interface BaseCommit {
  repo: Repo;
  /** A branch that has the commit in its history. */
  branch: string;
  commit: string;
}

export interface CommandResult {
  /** Not 0 for a command that was ended at a limit. */
  exitCode: number;
  /** Both streams as they came. Of a long output, its start and its end; and which limit ended it, if one did. */
  output: string;
  /** All of standard output, for a program to read. */
  stdout: string;
}

export interface Changes {
  /** A renamed file is one that is deleted and one that is added. */
  files: { path: string; status: "added" | "modified" | "deleted" }[];
  /** Git's binary patch, in base64. Empty when nothing has changed. */
  patch: string;
}

/** A private, writable copy of a repository, whose `list` and `read` show it as it is now. */
export interface Worktree extends Files {
  /** Its real path on this worker. */
  root: string;
  /** Runs a shell command in the sandbox, with no network. Whatever it starts is gone when this returns. */
  run: (command: string) => Promise<CommandResult>;
  /** Applies a `Changes.patch`. */
  apply: (patch: string) => Promise<void>;
  /** Makes the present files the ones that `changes` compares with. At first they are those that `setup` left. */
  mark: () => Promise<void>;
  /** What differs from the mark, however it came to. Files that the marked `.gitignore`s ignore do not count. */
  changes: () => Promise<Changes>;
  remove: () => Promise<void>;
}

export interface PublishRequest {
  origin: BaseCommit;
  /** Either `origin.branch`, which is then moved forward, or a branch that must not exist yet. */
  branch: string;
  commits: { message: string; patch: string }[];
  author: { name: string; email: string };
  /** With the same date the commits are the same, so publishing again changes nothing. */
  date: number;
}

/** Whatever it makes on disk for a run is removed when the attempt ends. */
export interface Workspace {
  /** `repo` must come from `GitHub.repo`, which shows that the requester may read it. */
  checkout: (repo: Repo, branch?: string) => Promise<Checkout>;
  /** Throws unless the requester may push there and repository code can be run here. */
  checkReady: (repo: Repo) => Promise<void>;
  /** `setup` runs in the sandbox, with the network, once on each worker for a run and the runs that it starts. */
  worktree: (origin: BaseCommit, setup?: string) => Promise<Worktree>;
  /** Commits the patches on top of the origin, pushes them, and gives the last commit. */
  publish: (publication: PublishRequest) => Promise<string>;
  /** The folder that a terminal chat was started in. */
  folder?: Files;
}
