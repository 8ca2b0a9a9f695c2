import {
  escapeMarkdown,
  formatRef,
  inlineCode,
  JumpseatError,
  type PullStatus,
  type PushBlock,
  type Ref,
  type Repo,
  type TaskContext,
} from "@jumpseat/core";
import { PullRequestClosed } from "../schedule/prepare-pass.ts";
import { pullLink } from "./describe-round.ts";

const INSTEAD = "For a new pull request, describe the change without naming this one, or open an issue and `fix` that.";

const BLOCKED: Record<PushBlock, string> = {
  pull_request: "takes changes by pull request only",
  checks: "takes only commits that have already passed its required checks",
  locked: "is closed to pushes",
  signatures: "takes only signed commits, and Jumpseat does not sign its own",
};

/** Reads a pull request, and throws if no commit may be added to it. `branch` is the `--branch` option. */
export async function readPushablePull(
  { github }: Pick<TaskContext, "github">,
  ref: Ref,
  branch?: string,
): Promise<PullStatus> {
  const [pull, repo] = await Promise.all([github.pullStatus(ref), github.repo(ref.repo)]);
  const refusal = refusalOf(pull, repo, branch);
  if (refusal) throw refusal;
  // Jumpseat has been allowed to push to its own branch, and a fork's rules are left for GitHub to enforce.
  const block = pull.isOwn || pull.isFork ? undefined : await github.pushBlock(ref.repo, pull.head.branch);
  if (!block) return pull;
  const cause = `The head of ${pullLink(pull)} is a protected branch, ${inlineCode(pull.head.branch)}`;
  throw new JumpseatError("forbidden", `${cause}, which ${BLOCKED[block]}. ${INSTEAD}`);
}

/** Why no commit can be added to a pull request. Undefined if one can. */
function refusalOf(pull: PullStatus, repo: Repo, branch?: string): JumpseatError | undefined {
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
