import { hasCode, JumpseatError, type TaskContext } from "@jumpseat/core";
import { pushMerge } from "../merge/push-merge.ts";
import type { FleetProgress } from "../progress.ts";
import { branchOf, publish, type PublishPorts } from "../publish/publish.ts";
import { moveTo, newerCommit } from "./catch-up.ts";

export type PassPorts = PublishPorts & Pick<TaskContext, "askedAt" | "command">;

/** Unlike other conflicts, asking again cannot resolve this one. */
export class PullRequestClosed extends JumpseatError {}

/**
 * Starts or continues a pass (see track-scheduler.ts). An approval, retry or follow-up may come days after the request,
 * so a new pass first checks that pushing is still allowed and the pull request is open, and moves to the latest commit
 * of the fleet's branch. A continued pass skips this, because running tracks must keep their base commit.
 */
export async function preparePass(context: PassPorts, progress: FleetProgress): Promise<void> {
  const { workspace, askedAt, createdAt } = context;
  const isNewPass = progress.sortie?.askedAt !== askedAt;
  if (isNewPass && askedAt !== createdAt)
    await Promise.all([
      workspace.checkReady(progress.origin.repo, progress.origin.fork),
      assertPullRequestOpen(context, progress),
    ]);
  if (isNewPass && progress.merge?.state !== "pushing") progress.merge = undefined;
  // The proof of an earlier round's change says nothing about this one.
  if (isNewPass && progress.origin.isPullHead) progress.proof = undefined;
  await finishInterruptedPush(context, progress);
  if (!isNewPass) return;

  const calledOff = progress.answeredAt === askedAt ? progress.sortie?.calledOff : undefined;
  progress.sortie = { askedAt, calledOff: calledOff ?? {} };
  const commit = await newerCommit(context, progress);
  if (commit) moveTo(progress, commit);
}

/**
 * An interrupted push may have succeeded. It is recognized only if the same commits are pushed again, so that comes
 * before any further track adds a commit. If someone else's push came first, the pass catches up with it later.
 */
async function finishInterruptedPush(context: PassPorts, progress: FleetProgress): Promise<void> {
  try {
    if (progress.isPushing) await publish(context, progress);
    if (progress.merge?.state === "pushing") await pushMerge(context, progress, progress.merge);
  } catch (error) {
    if (!hasCode(error, "conflict") || progress.origin.branch !== branchOf(progress, context.id)) throw error;
  }
}

export async function assertPullRequestOpen(
  { github, command }: Pick<TaskContext, "github" | "command">,
  { origin, pull }: FleetProgress,
): Promise<void> {
  if (!pull) return;
  const { state } = await github.issue({ repo: origin.repo.name, number: pull.number });
  if (state !== "closed" && state !== "merged") return;
  const message = `[The pull request](${pull.url}) is ${state}, so nothing is added to it.`;
  throw new PullRequestClosed("conflict", `${message} Start another \`${command.name}\`.`);
}
