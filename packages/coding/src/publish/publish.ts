import { hasCode, type PublishRequest, type TaskContext } from "@jumpseat/core";
import { patchKey, saveProgress, unpushedChanges, type FleetProgress } from "../progress.ts";
import { withStep } from "../step.ts";
import { readPatches } from "../worktrees.ts";
import { commitMessage } from "./commit-message.ts";
import { pullRequestText } from "./description.ts";
import { prepareWriteUp, type WriteUpPorts } from "./write-up.ts";

type PushPorts = Pick<TaskContext, "workspace" | "account" | "audit" | "kv" | "settings" | "createdAt" | "emit">;
export type PublishPorts = PushPorts & WriteUpPorts;

/**
 * The name of a fleet's branch. It includes the run id, so two fleets with the same title get different branches, and
 * every attempt at one run gets the same branch.
 */
export function branchName(title: string, runId: string): string {
  const slug = title
    .normalize("NFKD")
    .toLowerCase()
    .match(/[a-z\d]+/g)
    ?.slice(0, 6)
    .join("-")
    .slice(0, 40);
  return `jumpseat/${[slug, runId].filter(Boolean).join("-")}`;
}

/** The branch that the commits go to. */
export function branchOf({ origin, title }: FleetProgress, runId: string): string {
  return origin.isPullHead ? origin.branch : branchName(title, runId);
}

/**
 * Pushes one commit for each unpushed change, then opens or updates the pull request, unless that existed before the
 * run. It is idempotent.
 */
export async function publish(context: PublishPorts, progress: FleetProgress): Promise<void> {
  const { id, github, kv } = context;
  await prepareWriteUp(context, progress);
  const unpushed = unpushedChanges(progress);
  const branch = branchOf(progress, id);
  if (unpushed.length > 0) {
    progress.isPushing = true;
    await saveProgress(context, progress);
    const commit = await pushChanges(context, progress, branch).catch(async (error: unknown) => {
      // After any other error, the push may have succeeded.
      if (!hasCode(error, "conflict")) throw error;
      progress.isPushing = false;
      await saveProgress(context, progress);
      throw error;
    });
    progress.isPushing = false;
    progress.writeUp = progress.unpushedWriteUp ?? progress.writeUp;
    progress.unpushedWriteUp = undefined;
    progress.origin = { ...progress.origin, branch, commit };
    for (const result of Object.values(progress.results))
      if (result?.work && !result.pushed) Object.assign(result, { pushed: true }, result.work.patch && { commit });
    await saveProgress(context, progress);
    await Promise.all(unpushed.map(({ patch }) => kv.delete(patchKey(patch))));
  }
  if (progress.origin.isPullHead || progress.origin.branch !== branch) return;

  const draft = {
    repo: progress.origin.repo.name,
    head: branch,
    base: progress.target,
    ...pullRequestText(context, progress),
  };
  const { number, url } = await github.openPullRequest(draft);
  progress.pull = { number, url };
  await saveProgress(context, progress);
}

async function pushChanges(context: PushPorts, progress: FleetProgress, branch: string): Promise<string> {
  const { origin, results } = progress;
  const unpushed = unpushedChanges(progress);
  const patches = await readPatches(context, unpushed);
  const commits = unpushed.map((change, at) => ({ message: commitMessage(change), patch: patches[at] ?? "" }));
  const date = Math.max(context.createdAt, ...unpushed.map(({ track }) => results[track.number]?.startedAt ?? 0));
  return pushCommits(context, { origin, branch, commits, date });
}

/** Pushes in the requester's name, and returns the last commit. */
export async function pushCommits(context: PushPorts, request: Omit<PublishRequest, "author">): Promise<string> {
  const { workspace, account, audit, settings } = context;
  const login = await account.login();
  const host = new URL(settings.serverUrl).hostname;
  const author = login
    ? { name: login, email: `${login}@users.noreply.${host}` }
    : { name: "Jumpseat", email: "jumpseat@noreply.invalid" };
  const commit = await withStep(context, "Pushing", () => workspace.publish({ ...request, author }));
  const { origin, branch } = request;
  await audit({ kind: "write", what: `pushed ${branch} to ${origin.fork ?? origin.repo.name}` });
  return commit;
}
