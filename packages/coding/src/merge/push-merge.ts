import { hasCode } from "@jumpseat/core";
import { patchKey, saveProgress, type FleetProgress } from "../progress.ts";
import { mergeMessage } from "../publish/commit-message.ts";
import { pushCommits, type PublishPorts } from "../publish/publish.ts";
import { readPatch } from "../worktrees.ts";
import type { PendingMerge } from "./types.ts";

/** Pushes a merge that has passed its checks. The commit depends only on what is stored, so this is idempotent. */
export async function pushMerge(context: PublishPorts, progress: FleetProgress, merge: PendingMerge): Promise<void> {
  const { base, conflicts, work, startedAt } = merge;
  const { origin } = progress;
  const [merged, patch] = await Promise.all([
    readPatch(context, merge.patch),
    work?.patch ? readPatch(context, work.patch) : "",
  ]);
  const paths = conflicts.map(({ path }) => path);
  const commits = [{ message: mergeMessage(base.branch, origin.branch, paths), patch, merge: { base, patch: merged } }];
  merge.state = "pushing";
  await saveProgress(context, progress);
  const commit = await pushCommits(context, { origin, branch: origin.branch, commits, date: startedAt }).catch(
    async (error: unknown) => {
      // After any other error, the push may have succeeded.
      if (hasCode(error, "conflict", "forbidden")) merge.state = "started";
      await saveProgress(context, progress);
      throw error;
    },
  );
  const otherFiles = work?.files.filter((path) => !paths.includes(path));
  progress.merge = { state: "pushed", conflicts, commit, summary: work?.summary, otherFiles };
  progress.wantsMerge = false;
  progress.origin = { ...origin, commit };
  Object.assign(progress, { verdict: work?.verdict, verifiedWith: work?.verifiedWith, baseFailure: undefined });
  await saveProgress(context, progress);
  await Promise.all([merge.patch, work?.patch].flatMap((key) => (key ? context.kv.delete(patchKey(key)) : [])));
}
