import type { Repo } from "./github.ts";

/** Read-only access to a folder. Paths are relative to it, and cannot lead outside it or into `.git`. */
export interface Files {
  /**
   * Lists every file and symlink under `directory`, sorted, relative to the root. A folder that is too large to walk is
   * listed as one entry ending in `/`.
   */
  list: (directory?: string) => Promise<string[]>;
  /** Reads the first `limit` bytes of a file. `size` is the size of the whole file. */
  read: (path: string, limit: number) => Promise<{ bytes: Uint8Array; size: number }>;
  /** Counts the lines that match a regular expression, by file. Files with no match are left out. */
  count: (pattern: string) => Promise<Map<string, number>>;
  /** The lines of one file that match a regular expression. Undefined if the file is too large to show them. */
  matchingLines: (pattern: string, path: string) => Promise<{ number: number; text: string }[] | undefined>;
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
  /** True if `branch` is the head of a pull request that is being worked on. Its code is then never trusted. */
  isPullHead?: boolean;
  /** The fork of `repo` that holds `branch`, as `owner/name`. Settings and permissions are still those of `repo`. */
  fork?: string;
}

export interface CommandResult {
  /** Non-zero if the command was killed for exceeding a limit. */
  exitCode: number;
  /** Standard output and error, interleaved. The middle of a long output is cut. Names any limit that was exceeded. */
  output: string;
  /** The complete standard output, for parsing. */
  stdout: string;
  /** The hosts that the command tried to reach and the allow-list refused. A port other than 443 is included. */
  blockedHosts?: string[];
}

/** The part of a repository's allow-list that changes while Jumpseat runs. */
export interface RepoHosts {
  /** The hosts that administrators have allowed. It is asked for each command, so a change applies at once. */
  allowed: () => Promise<string[]>;
  recordBlocked: (hosts: string[]) => Promise<void>;
}

export interface Changes {
  /** A rename is listed as a deletion and an addition. */
  files: { path: string; status: "added" | "modified" | "deleted" }[];
  /** Git's binary patch, in base64. Empty when nothing has changed. */
  patch: string;
}

/** A repository's entry in jumpseat.yml, apart from its commands. */
export interface EnvironmentSettings {
  /** Variables for every command. */
  env?: Record<string, string>;
  /** The names of the worker's variables that a trusted `setup` gets. Their values never pass through a task. */
  secrets?: string[];
  /** Folders of programs, ahead of the worker's own. */
  path?: string[];
  /** Hosts that are added to the allow-list. */
  network?: string[];
}

export interface RepoEnvironment extends EnvironmentSettings {
  setup?: string;
  /**
   * True if `setup` comes from jumpseat.yml. It is then trusted with the worker's network and the secrets, except on a
   * commit that an agent or an outsider wrote. Any other `setup` gets only the allow-list.
   */
  configured?: boolean;
  /** More `.gitignore` rules. A new file that they match is never a change. */
  exclude?: string[];
}

/** A private, writable copy of a repository. `list` and `read` show its current contents. */
export interface Worktree extends Files {
  /** The worktree's real path on this worker. */
  root: string;
  /** False if the operator has turned off the sandbox, so that `run` does not isolate a command. */
  isSandboxed: boolean;
  /**
   * Runs a shell command in the sandbox, with no network unless `network` gives it the allow-list. Any processes that
   * it starts are killed before this returns.
   */
  run: (command: string, options?: { network?: boolean }) => Promise<CommandResult>;
  /** Kills the command that `run` is running, if any, which then rejects. The files stay as it left them. */
  interrupt: () => void;
  /**
   * Removes what `setup` installed, and runs it afresh on the current files, with only the allow-list and no secret.
   * It throws a `settings` error if that fails. Call `changes` first, because what `setup` writes now is a change.
   */
  reinstall: () => Promise<void>;
  /** Applies a `Changes.patch`. */
  apply: (patch: string) => Promise<void>;
  /** Makes the current files the baseline for `changes`. The first baseline is the state after `setup`. */
  mark: () => Promise<void>;
  /**
   * All differences from the baseline, however they were made, except new files that the current `.gitignore`s
   * ignore, and ignored paths that the baseline already had.
   */
  changes: () => Promise<Changes>;
  /**
   * Gives commands a new git directory in which `changes` are committed, so that `git diff --exit-code` passes. The
   * baseline stays as it is.
   */
  commitChanges: () => Promise<void>;
  remove: () => Promise<void>;
}

export interface PublishRequest {
  origin: BaseCommit;
  /** Either `origin.branch`, which is then fast-forwarded, or a branch that must not exist yet. */
  branch: string;
  /** With `merge`, a commit has `merge.base` as its second parent, and its patch applies after `merge.patch`. */
  commits: { message: string; patch: string; merge?: Pick<Merge, "base" | "patch"> }[];
  author: { name: string; email: string };
  /** The commit date. A fixed date gives the same commit ids, which makes publishing idempotent. */
  date: number;
}

export interface CompareRequest {
  origin: BaseCommit;
  /** The branch of `origin.repo` that the work is to be merged into. Without it, the comparison is with `origin`. */
  target?: string;
  patches: string[];
}

/** A pull request's whole diff, and the commit of its target branch that the diff applies to. */
export interface Comparison {
  base: BaseCommit;
  changes: Changes;
}

/** A file that git could not merge. */
export interface MergeConflict {
  path: string;
  /**
   * `text` has conflict markers. A file that one side deleted is present as the other side changed it. `binary` is any
   * other file that both changed, and `moved` was renamed in two ways or is a folder on one side.
   */
  kind: "text" | "deleted_in_head" | "deleted_in_base" | "binary" | "submodule" | "moved";
}

/** What git makes of merging a base branch into a head. */
export interface Merge {
  /** The base's commit, whose id ends each conflict's closing marker. */
  base: BaseCommit;
  /** Turns the head's files into the merged ones, conflict markers included. It is encoded like `Changes.patch`. */
  patch: string;
  conflicts: MergeConflict[];
}

/** Checks out, edits and pushes repositories. The files that it creates for a run are removed when the attempt ends. */
export interface Workspace {
  /**
   * Checks out a branch, read-only. `repo` must come from `GitHub.repo`, which proves that the requester may read it.
   */
  checkout: (repo: Repo, branch?: string) => Promise<Checkout>;
  /**
   * Checks out a commit of a pull request, read-only, even if its branch is in a fork or has been deleted. Throws a
   * `conflict` error if the commit was force-pushed away.
   */
  checkoutPull: (repo: Repo, number: number, commit: string) => Promise<Files>;
  /** The newest commit of a branch. */
  latest: (branch: Omit<BaseCommit, "commit">) => Promise<BaseCommit>;
  /** Throws unless the requester may push to the repository, or this fork of it, and this worker can run its code. */
  checkReady: (repo: Repo, fork?: string) => Promise<void>;
  /** Creates a worktree. `setup` runs in the sandbox, at most once per worker for a run and its child runs. */
  worktree: (origin: BaseCommit, environment?: RepoEnvironment) => Promise<Worktree>;
  /** Runs `setup` for later worktrees, without creating one. It throws a `settings` error if `setup` fails. */
  prepare: (origin: BaseCommit, environment: RepoEnvironment) => Promise<void>;
  /** Runs a command with the environment's programs, in an empty folder and without `setup`. */
  probe: (environment: RepoEnvironment, command: string) => Promise<CommandResult>;
  /** What a pull request would show, if the patches were pushed on top of `origin`. */
  compare: (request: CompareRequest) => Promise<Comparison>;
  /** Merges the branch `target` of `origin.repo` into `origin`, and pushes nothing. Undefined if it is merged already. */
  merge: (origin: BaseCommit, target: string) => Promise<Merge | undefined>;
  /** Commits the patches on top of `origin`, pushes them, and returns the id of the last commit. */
  publish: (request: PublishRequest) => Promise<string>;
  /** The folder that a terminal chat was started in. */
  folder?: Files;
}
