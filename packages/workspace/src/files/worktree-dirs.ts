import { join } from "node:path";

/** The host directories of one worktree. `top` contains the others, and temporary files that commands never see. */
export interface WorktreeDirs {
  top: string;
  files: string;
  git: string;
  home: string;
  tmp: string;
  /** True while access times in `files` record what a command reads, so the worker must not read there. */
  isTraced?: boolean;
}

export function worktreeDirsAt(top: string): WorktreeDirs {
  return { top, files: join(top, "files"), git: join(top, "git"), home: join(top, "home"), tmp: join(top, "tmp") };
}
