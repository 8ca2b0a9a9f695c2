import type { TaskContext, Tool } from "@jumpseat/core";
import { fileTools } from "@jumpseat/toolkit";

const SCOPE = "It searches the default branch, without this pull request's changes.";

/**
 * Lets the reviewing model find the callers of what a pull request changes. The repository is checked out on the first
 * search. It is the default branch, because the pull request's own may be in a fork, and the diff shows what differs.
 */
export function searchTools({ github, workspace }: Pick<TaskContext, "github" | "workspace">, repo: string): Tool[] {
  return fileTools(async () => workspace.checkout(await github.repo(repo)))
    .filter(({ name }) => name === "search_files")
    .map((search) => ({ ...search, description: `${search.description} ${SCOPE}` }));
}
