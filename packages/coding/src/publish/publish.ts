import { clip, hasCode, type TaskContext } from "@jumpseat/core";
import { readPatches } from "../worktrees.ts";
import { unpushedChanges, patchKey, saveProgress, type FleetProgress } from "../progress.ts";
import { pullRequestBody } from "./report.ts";
import { withStep } from "../step.ts";

/** The run's id is in it, so two fleets with one title get two branches, and a second attempt gets the same one. */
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

/** Pushes a commit for each track that has landed, and opens or updates the pull request. It is safe to repeat. */
export async function publish(context: TaskContext, progress: FleetProgress): Promise<void> {
  const { id, github, kv } = context;
  const unpushed = unpushedChanges(progress);
  const branch = branchName(progress.title, id);
  if (unpushed.length > 0) {
    progress.isPushing = true;
    await saveProgress(context, progress);
    const commit = await withStep(context, "Pushing", () => push(context, progress, branch)).catch(
      async (error: unknown) => {
        if (hasCode(error, "conflict")) await saveProgress(context, { ...progress, isPushing: false });
        throw error;
      },
    );
    progress.isPushing = false;
    progress.origin = { repo: progress.origin.repo, branch, commit };
    for (const result of Object.values(progress.results)) if (result?.work) result.pushed = true;
    await saveProgress(context, progress);
    await Promise.all(unpushed.map(({ patch }) => kv.delete(patchKey(patch))));
  }
  if (progress.origin.branch !== branch) return;

  const { title, target, origin } = progress;
  const proposal = {
    repo: origin.repo.name,
    head: branch,
    base: target,
    title,
    body: pullRequestBody(context, progress),
  };
  const { number, url } = await github.openPullRequest(proposal);
  progress.pull = { number, url };
  await saveProgress(context, progress);
}

async function push(context: TaskContext, progress: FleetProgress, branch: string): Promise<string> {
  const { workspace, account, audit, settings, createdAt } = context;
  const { origin, results } = progress;
  const unpushed = unpushedChanges(progress);
  const [patches, login] = await Promise.all([readPatches(context, unpushed), account.login()]);
  const host = new URL(settings.serverUrl).hostname;
  const author = login
    ? { name: login, email: `${login}@users.noreply.${host}` }
    : { name: "Jumpseat", email: "jumpseat@noreply.invalid" };
  // The model's own account stays out of a commit, where a mention would ping and "fixes #1" would close an issue.
  const commits = unpushed.map(({ track }, at) => ({ message: commitSubject(track.title), patch: patches[at] ?? "" }));
  const date = Math.max(createdAt, ...unpushed.map(({ track }) => results[track.number]?.startedAt ?? 0));
  const commit = await workspace.publish({ origin, branch, commits, author, date });
  await audit({ kind: "write", what: `pushed ${branch} to ${origin.repo.name}` });
  return commit;
}

function commitSubject(title: string): string {
  return clip(
    title
      .replace(/(?<!\w)@(?=\w)/g, "")
      .replace(/#(?=\d)/g, "no. ")
      .replace(/\s+/g, " ")
      .trim(),
    72,
  );
}
