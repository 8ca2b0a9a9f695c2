import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { clip, codeBlock, hasCode, inlineCode, JumpseatError, SECOND, type PublishRequest } from "@jumpseat/core";
import { explainConnectionFailure } from "./connection-failure.ts";
import { failedWith, git, GitFailure, type GitOptions } from "./git.ts";
import { gitApply } from "./apply-patch.ts";
import { fetchBranch, isAncestor, isRefName, type GitRemote } from "./remote.ts";

/**
 * Builds the requested commits in a bare repository that contains the base commit, and returns the last. The result
 * depends only on the request, so a retry produces the same commit ids.
 */
export async function commitAll(request: PublishRequest, folder: string, options: GitOptions): Promise<string> {
  const { origin, commits, author, date } = request;
  const when = `@${Math.floor(date / SECOND)} +0000`;
  const env = { GIT_AUTHOR_DATE: when, GIT_COMMITTER_DATE: when };
  const config = { "user.name": author.name, "user.email": author.email };
  const input = join(folder, "message");
  let tip = origin.commit;
  await git(["read-tree", tip], options);
  for (const { message, patch, merge } of commits) {
    if (!patch && !merge) continue;
    for (const each of [merge?.patch, patch])
      if (each) await gitApply(each, join(folder, "patch"), ["--cached"], options);
    const parents = ["-p", tip, ...(merge ? ["-p", merge.base.commit] : [])];
    const tree = (await git(["write-tree"], options)).trim();
    await writeFile(input, `${message.replaceAll("\0", "").trim()}\n`);
    tip = (await git(["commit-tree", ...parents, tree], { ...options, input, env, config })).trim();
  }
  if (tip === origin.commit) throw new JumpseatError("usage", "Nothing has changed, so there is nothing to push.");
  return tip;
}

/** Pushes `tip` to the requested branch without overwriting any commit. Succeeds if the branch already contains it. */
export async function push(
  remote: GitRemote,
  request: PublishRequest,
  tip: string,
  options: GitOptions,
): Promise<void> {
  const { origin, branch } = request;
  const ref = `refs/heads/${branch}`;
  const shown = inlineCode(clip(branch, 80));
  if (!(await isRefName(ref, options))) throw new JumpseatError("usage", `${shown} cannot be the name of a branch.`);
  // The lease makes this stricter than a plain push: the branch must not exist, or must still be at the base commit.
  const expected = branch === origin.branch ? origin.commit : "";
  const args = ["push", "--quiet", `--force-with-lease=${ref}:${expected}`, "--", remote.url, `${tip}:${ref}`];
  try {
    await git(args, { ...options, config: remote.config });
  } catch (cause) {
    if (!(cause instanceof GitFailure)) throw cause;
    const isRejected = /stale info|fetch first|non-fast-forward|cannot lock ref/.test(cause.stderr);
    // This push or an earlier attempt may have succeeded with its response lost, and others may have added commits
    // since.
    const present = await fetchBranch(remote, branch, options).catch((error: unknown) => {
      // Without the branch, a retry would take its own earlier push for someone else's.
      if (isRejected && !hasCode(error, "not_found")) throw error;
      return undefined;
    });
    options.signal.throwIfAborted();
    if (present !== undefined && (await isAncestor(tip, present, options))) return;
    if (!isRejected) throw explainPushFailure(remote, cause);
    const message = expected
      ? `${shown} has moved since this work began, so nothing was pushed. Ask again to start from its newest commit.`
      : `The branch name ${shown} is taken by other work, so nothing was pushed. Delete that branch, or ask again.`;
    throw new JumpseatError("conflict", message, { cause });
  }
}

/**
 * Checks for push access without writing anything. GitHub authorizes a push before it lists its refs, and a dry run
 * from an empty repository has nothing to send.
 */
export async function checkPushAccess(remote: GitRemote, options: GitOptions): Promise<void> {
  await git(["init", "--quiet", "--bare"], options);
  const args = ["push", "--dry-run", "--", remote.url, "refs/heads/*:refs/heads/*"];
  await git(args, { ...options, config: remote.config }).catch((cause: unknown) => {
    if (!(cause instanceof GitFailure)) throw cause;
    if (!failedWith(cause, /No refs in common/)) throw explainPushFailure(remote, cause);
  });
}

function explainPushFailure({ name }: GitRemote, cause: GitFailure): JumpseatError {
  const misconfigured = explainConnectionFailure(cause);
  if (misconfigured) return misconfigured;
  const repo = inlineCode(name);
  const details = `\n${codeBlock(clip(cause.stderr.match(/^(?:remote:| !) .*\S/gm)?.join("\n") ?? cause.stderr, 800))}`;
  const forbidden = (message: string): JumpseatError => new JumpseatError("forbidden", message, { cause });
  if (/refusing to allow .* workflow/.test(cause.stderr)) {
    const hint =
      "Give the token the `workflow` scope, or the app the Workflows permission, or leave those files alone.";
    return forbidden(`GitHub refused a change to \`.github/workflows\` in ${repo}. ${hint}`);
  }
  if (/GH006|GH013|protected branch|rule violations/i.test(cause.stderr)) {
    return forbidden(
      `The branch is protected by a rule of ${repo}. Ask one of its admins to allow the push.${details}`,
    );
  }
  if (/repository .* not found|could not read Username|Authentication failed|error: 40[134]/.test(cause.stderr)) {
    return forbidden(
      `This account may not push to ${repo}. Use \`login\` with one that has write access to its contents.`,
    );
  }
  if (cause.stderr.includes("remote rejected")) return forbidden(`GitHub refused the push to ${repo}.${details}`);
  return new JumpseatError("unavailable", `GitHub could not take a push to ${repo}. Try again in a few minutes.`, {
    cause,
  });
}
