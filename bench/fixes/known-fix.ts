import { execFileSync } from "node:child_process";
import { basename, extname, resolve } from "node:path";

/** The agent sends the patch in one shell command, and the sandbox refuses a command of over 100 kB. */
const MAX_PATCH_BYTES = 90_000;
const LANGUAGES = { ".js": "JavaScript", ".ts": "TypeScript", ".py": "Python", ".go": "Go", ".rs": "Rust", ".c": "C" };

/** A commit of a real repository that fixed a bug and added a test for it. */
export interface KnownFix {
  name: string;
  gitDir: string;
  language: string;
  commit: string;
  /** The commit before the fix, which still has the bug. */
  parent: string;
  subject: string;
  patch: string;
}

export function git(gitDir: string, ...args: string[]): string {
  return execFileSync("git", ["-C", gitDir, ...args], { encoding: "utf8", stdio: "pipe", maxBuffer: Infinity });
}

/** Reads the fix that an argument of the form `<path>@<commit>` names. */
export function readKnownFix(argument: string): KnownFix {
  const [, path, revision] = /^(.+)@([^@-][^@]*)$/.exec(argument) ?? [];
  if (!path) throw new Error(`${argument} names no commit. Write <repository path>@<commit of the fix>.`);
  const gitDir = git(path, "rev-parse", "--absolute-git-dir").trim();
  const [commit, parent] = git(gitDir, "rev-parse", `${revision}^{commit}`, `${revision}^`).trim().split("\n");
  const patch = git(gitDir, "diff-tree", "--patch", "--binary", parent, commit);
  if (Buffer.byteLength(patch) > MAX_PATCH_BYTES) throw new Error(`${argument} is over 90 kB. Choose a smaller fix.`);
  const files = git(gitDir, "diff-tree", "-r", "--name-only", parent, commit).split("\n");
  return {
    name: basename(resolve(path), ".git"),
    gitDir,
    language: files.map((file) => LANGUAGES[extname(file)]).find(Boolean) ?? "Other",
    commit,
    parent,
    subject: git(gitDir, "log", "-1", "--format=%s", commit).trim(),
    patch,
  };
}
