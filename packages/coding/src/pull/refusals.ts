import {
  escapeMarkdown,
  formatRef,
  inlineCode,
  JumpseatError,
  type PullStatus,
  type Ref,
  type Repo,
  type TaskContext,
} from "@jumpseat/core";
import { PullRequestClosed } from "../schedule/prepare-pass.ts";
import { pullLink } from "./describe-round.ts";

const INSTEAD = "For a new pull request, describe the change without naming this one, or open an issue and `fix` that.";

/** Reads a pull request, and throws if no commit may be added to it. `branch` is the `--branch` option. */
export async function readPushablePull(
  { github }: Pick<TaskContext, "github">,
  ref: Ref,
  branch?: string,
): Promise<PullStatus> {
  const [pull, repo] = await Promise.all([github.pullStatus(ref), github.repo(ref.repo)]);
  const refusal = refusalOf(pull, repo, branch);
  if (refusal) throw refusal;
  // An account that may bypass the protection would not be stopped by GitHub. A rule for all branches covers
  // Jumpseat's own too, and it has been allowed to push there.
  if (pull.isOwn || pull.isFork || !(await github.isProtected(ref.repo, pull.head.branch))) return pull;
  const cause = `The head of ${pullLink(pull)} is a protected branch, ${inlineCode(pull.head.branch)}`;
  throw new JumpseatError("forbidden", `${cause}, which Jumpseat never pushes to. ${INSTEAD}`);
}

/** Why no commit can be added to a pull request. Undefined if one can. */
export function refusalOf(pull: PullStatus, repo: Repo, branch?: string): JumpseatError | undefined {
  const { state, head, isFork, maintainerCanModify, author } = pull;
  const link = pullLink(pull);
  if (state !== "open")
    return new PullRequestClosed("conflict", `${link} is ${state}, so nothing is added to it. ${INSTEAD}`);
  if (!head.repo) return new JumpseatError("forbidden", `The fork that ${link} comes from was deleted. ${INSTEAD}`);
  if (isFork && !maintainerCanModify)
    return new JumpseatError(
      "forbidden",
      `${link} comes from the fork ${inlineCode(head.repo)}, which Jumpseat cannot push to. Ask ${escapeMarkdown(author)} ` +
        "to select “Allow edits by maintainers” on it. A fork that an organization owns has no such option.",
    );
  if (!isFork && head.branch === repo.defaultBranch)
    return new JumpseatError(
      "forbidden",
      `The head of ${link} is the default branch, ${inlineCode(head.branch)}, which Jumpseat never pushes to. ${INSTEAD}`,
    );
  if (branch === undefined || branch === head.branch) return undefined;
  const message = `\`fix ${formatRef(pull)}\` works on that pull request's branch, ${inlineCode(head.branch)}.`;
  return new JumpseatError("usage", `${message} Leave out \`--branch\`.`);
}
