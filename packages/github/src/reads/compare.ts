import type { CommitComparison } from "@jumpseat/core";
import { z } from "zod";
import { statusOf } from "../api/failures.ts";
import type { RestClient } from "../api/rest.ts";
import { patchSchema } from "../api/schemas.ts";
import { assertOwnRevisions } from "./history.ts";

/** GitHub lists no more files than this in a comparison, and does not say that it left any out. */
const MAX_FILES = 300;

const comparisonSchema = z.object({
  status: z.enum(["identical", "ahead", "behind", "diverged"]),
  total_commits: z.number(),
  commits: z.array(z.object({ parents: z.array(z.unknown()) })),
  files: z.array(patchSchema).default([]),
});

const REWRITTEN: CommitComparison = { relation: "rewritten", patches: [], complete: false, hasMerges: false };

export async function compareCommits(
  rest: RestClient,
  repo: string,
  from: string,
  to: string,
): Promise<CommitComparison> {
  assertOwnRevisions(repo, [from, to]);
  const path = `/repos/${repo}/compare/${[from, to].map(encodeURIComponent).join("...")}`;
  const found = await rest.get(path, comparisonSchema).catch((error: unknown) => {
    // After a force-push, the old commit may be gone, or share no history with the new one.
    if (statusOf(error) !== 404) throw error;
  });
  // GitHub compares from the merge base, so unless that is `from`, its patches are not what changed since `from`.
  if (!found || found.status === "behind" || found.status === "diverged") return REWRITTEN;
  const { status, files, commits, total_commits } = found;
  return {
    relation: status,
    patches: files,
    complete: files.length < MAX_FILES && commits.length === total_commits,
    hasMerges: commits.some(({ parents }) => parents.length > 1),
  };
}
