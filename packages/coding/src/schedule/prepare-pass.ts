import { JumpseatError, type TaskContext } from "@jumpseat/core";
import type { FleetProgress } from "../progress.ts";
import { branchName, publish } from "../publish/publish.ts";

/**
 * Days may lie between a request and its approval, its retry or a follow-up. Before anything is spent, this finds out
 * what has changed meanwhile. It does so once for each sortie, since tracks at work must keep the commit they began on.
 */
export async function preparePass(context: TaskContext, progress: FleetProgress): Promise<void> {
  const { id, workspace, askedAt, createdAt } = context;
  const isNew = progress.sortie?.askedAt !== askedAt;
  if (isNew && askedAt !== createdAt)
    await Promise.all([workspace.checkReady(progress.origin.repo), assertPullRequestOpen(context, progress)]);
  // That push may have got through. It is known again only by the same commits, so no further track may join them.
  if (progress.isPushing) await publish(context, progress);
  if (!isNew) return;

  progress.sortie = { askedAt, calledOff: {} };
  const { repo, branch } = progress.origin;
  if (branch !== branchName(progress.title, id)) return;
  const { commit } = await workspace.checkout(repo, branch);
  progress.origin = { repo, branch, commit };
}

async function assertPullRequestOpen({ github, command }: TaskContext, { origin, pull }: FleetProgress): Promise<void> {
  if (!pull) return;
  const { state } = await github.issue({ repo: origin.repo.name, number: pull.number });
  if (state !== "closed" && state !== "merged") return;
  const message = `[The pull request](${pull.url}) is ${state}, so nothing is added to it.`;
  throw new JumpseatError("conflict", `${message} Start another \`${command.name}\`.`);
}
