import type { CommandSource, Repo, Checkout, TaskContext } from "@jumpseat/core";
import { detectProjects, type Detection } from "./detect/index.ts";
import { readRepoFiles, type RepoFiles } from "./repo-files.ts";
import { readSetupSteps, type SetupSteps } from "./setup-steps.ts";

/** What a repository's own files say about its commands. It is stored, so its property names must not change. */
export interface Discovery extends Detection {
  steps?: SetupSteps;
  trial?: Trial;
}

/** What happened when a worker tried the discovered commands. */
export interface Trial {
  /** The pass that it was made for. */
  askedAt: number;
  missingTools: string[];
  nodeVersion?: string;
  /** The error of each `setup` that failed, in Markdown. */
  failures: Partial<Record<CommandSource, string>>;
}

/** Reads the default branch, whatever branch `files` holds, so that no agent's change can choose the commands. */
export async function discover(
  { workspace }: Pick<TaskContext, "workspace">,
  repo: Repo,
  files: Checkout,
): Promise<Discovery> {
  return discoverIn(await readRepoFiles(files.branch === repo.defaultBranch ? files : await workspace.checkout(repo)));
}

export function discoverIn(files: RepoFiles): Discovery {
  const detection = detectProjects(files);
  const bootstraps = detection.projects.flatMap(({ bootstrap }) => bootstrap ?? []);
  return { ...detection, steps: readSetupSteps(files, bootstraps) };
}
