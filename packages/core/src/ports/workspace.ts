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

/** Whatever it makes on disk for a run is removed when the attempt ends. */
export interface Workspace {
  /** `repo` must come from `GitHub.repo`, which shows that the requester may read it. */
  checkout: (repo: Repo, branch?: string) => Promise<Checkout>;
  /** The folder that a terminal chat was started in. */
  folder?: Files;
}
