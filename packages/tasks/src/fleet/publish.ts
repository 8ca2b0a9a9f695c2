import { clip, hasCode, type TaskContext } from "@jumpseat/core";
import { readPatches } from "./assemble.ts";
import { landedOf, patchAt, save, type Progress } from "./progress.ts";
import { pullRequestBody } from "./report.ts";
import { step } from "./step.ts";

/** The run's id is in it, so two fleets with one title get two branches, and a second attempt gets the same one. */
export function branchOf(title: string, runId: string): string {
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
export async function publish(context: TaskContext, progress: Progress): Promise<void> {
  const { id, github, shelf } = context;
  const landed = landedOf(progress);
  const branch = branchOf(progress.title, id);
  if (landed.length > 0) {
    progress.isPushing = true;
    await save(context, progress);
    const commit = await step(context, "Pushing", () => push(context, progress, branch)).catch(
      async (error: unknown) => {
        if (hasCode(error, "conflict")) await save(context, { ...progress, isPushing: false });
        throw error;
      },
    );
    progress.isPushing = false;
    progress.origin = { repo: progress.origin.repo, branch, commit };
    for (const result of Object.values(progress.results)) if (result?.work) result.pushed = true;
    await save(context, progress);
    await Promise.all(landed.map(({ patch }) => shelf.delete(patchAt(patch))));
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
  const { number, url } = await github.propose(proposal);
  progress.pull = { number, url };
  await save(context, progress);
}

async function push(context: TaskContext, progress: Progress, branch: string): Promise<string> {
  const { workspace, account, audit, settings, createdAt } = context;
  const { origin, results } = progress;
  const landed = landedOf(progress);
  const [patches, login] = await Promise.all([readPatches(context, landed), account.login()]);
  const host = new URL(settings.serverUrl).hostname;
  const author = login
    ? { name: login, email: `${login}@users.noreply.${host}` }
    : { name: "Jumpseat", email: "jumpseat@noreply.invalid" };
  // The model's own account stays out of a commit, where a mention would ping and "fixes #1" would close an issue.
  const commits = landed.map(({ track }, at) => ({ message: subjectOf(track.title), patch: patches[at] ?? "" }));
  const date = Math.max(createdAt, ...landed.map(({ track }) => results[track.number]?.startedAt ?? 0));
  const commit = await workspace.publish({ origin, branch, commits, author, date });
  await audit({ kind: "write", what: `pushed ${branch} to ${origin.repo.name}` });
  return commit;
}

function subjectOf(title: string): string {
  return clip(
    title
      .replace(/(?<!\w)@(?=\w)/g, "")
      .replace(/#(?=\d)/g, "no. ")
      .replace(/\s+/g, " ")
      .trim(),
    72,
  );
}
