import { clip, inlineCode, JumpseatError, sha256, type BaseCommit } from "@jumpseat/core";
import { explainConnectionFailure } from "./connection-failure.ts";
import { failedWith, git, GitFailure, type GitOptions } from "./git.ts";

/** A repository's git URL, with the git configuration that carries one requester's token. */
export interface GitRemote {
  name: string;
  url: string;
  config: GitOptions["config"];
}

export function remoteOf(serverUrl: string, name: string, token?: string): GitRemote {
  const url = `${serverUrl.replace(/\/+$/, "")}/${name}.git`;
  if (token === undefined) return { name, url, config: {} };
  const credential = Buffer.from(`x-access-token:${token}`).toString("base64");
  return { name, url, config: { [`http.${url}.extraHeader`]: `Authorization: Basic ${credential}` } };
}

/** A branch's name, or a pull request, whose head GitHub keeps in the base repository. */
export type FetchSource = string | { pull: number };

/**
 * Fetches a branch into `gitDir` and returns its commit. It always contacts GitHub, even when `gitDir` is up to date,
 * so the requester's access is checked every time.
 */
export async function fetchBranch(remote: GitRemote, branch: FetchSource, options: GitOptions): Promise<string> {
  const isBranch = typeof branch === "string";
  const source = isBranch ? `refs/heads/${branch}` : `refs/pull/${branch.pull}/head`;
  if (!(await isRefName(source, options))) throw noBranch(remote, branch);
  // The local ref is named by a hash. With real names, a stale `fix` would conflict with `fix/cart`, and with `Fix` on
  // a case-insensitive file system.
  const localRef = `refs/heads/${isBranch ? sha256(branch) : `pull-${branch.pull}`}`;
  const online = { ...options, config: remote.config };
  try {
    await git(
      ["fetch", "--quiet", "--no-tags", "--update-shallow", "--", remote.url, `+${source}:${localRef}`],
      online,
    );
  } catch (error) {
    if (!failedWith(error, /couldn't find remote ref/)) throw explainFetchFailure(remote, error);
    if (await git(["ls-remote", "--heads", "--", remote.url], online)) throw noBranch(remote, branch);
    throw new JumpseatError("not_found", `${inlineCode(remote.name)} is empty. Push a commit to it first.`);
  }
  return (await git(["rev-parse", "--verify", `${localRef}^{commit}`], options)).trim();
}

/** Fetches a commit into `gitDir`, by way of its branch. */
export async function fetchCommit(remote: GitRemote, wanted: BaseCommit, options: GitOptions): Promise<void> {
  await assertOnBranch(wanted, await fetchBranch(remote, wanted.branch, options), options);
}

/** Throws unless the commit is in the history of `tip`, the newest commit of its branch. */
export async function assertOnBranch({ branch, commit }: BaseCommit, tip: string, options: GitOptions): Promise<void> {
  if (await isAncestor(commit, tip, options)) return;
  const lost = `${inlineCode(commit.slice(0, 7))} is no longer in ${inlineCode(clip(branch, 80))}`;
  const message = `Commit ${lost}, which was force-pushed. Ask again to start from its newest commit.`;
  throw new JumpseatError("conflict", message);
}

/** Whether `commit` is `of` or one of its ancestors. False if `gitDir` does not contain it. */
export async function isAncestor(commit: string, of: string, options: GitOptions): Promise<boolean> {
  if (commit === of) return true;
  return /^[\da-f]{40,64}$/.test(commit) && succeeds(["merge-base", "--is-ancestor", commit, of], options);
}

export async function isRefName(name: string, { signal }: GitOptions): Promise<boolean> {
  return !name.includes("\0") && succeeds(["check-ref-format", name], { signal });
}

async function succeeds(args: string[], options: GitOptions): Promise<boolean> {
  try {
    await git(args, options);
    return true;
  } catch (error) {
    if (error instanceof GitFailure) return false;
    throw error;
  }
}

function noBranch({ name }: GitRemote, branch: FetchSource): JumpseatError {
  if (typeof branch !== "string")
    return new JumpseatError("not_found", `GitHub has no commits for ${inlineCode(`${name}#${branch.pull}`)}.`);
  const message = `${inlineCode(name)} has no branch ${inlineCode(clip(branch, 80))}. Name another with \`--branch\`.`;
  return new JumpseatError("not_found", message);
}

function explainFetchFailure({ name }: GitRemote, cause: unknown): unknown {
  const misconfigured = explainConnectionFailure(cause);
  if (misconfigured) return misconfigured;
  if (failedWith(cause, /repository .* not found|could not read Username|Authentication failed|error: 40[134]/)) {
    const hint = "Check the name, or `login` with an account that can read its contents.";
    return new JumpseatError("not_found", `GitHub did not give the code of ${inlineCode(name)}. ${hint}`, { cause });
  }
  if (failedWith(cause, /No space left|Disk quota/)) {
    return new JumpseatError("unavailable", "Jumpseat's disk is full. Its operator needs to make room.", { cause });
  }
  if (failedWith(cause, /unable to access|RPC failed|early EOF|unexpected disconnect/)) {
    const message = `${inlineCode(name)} could not be fetched from GitHub. Try again in a few minutes.`;
    return new JumpseatError("unavailable", message, { cause });
  }
  return cause;
}
