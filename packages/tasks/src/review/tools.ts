import { toUserError, type TaskContext, type Tool } from "@jumpseat/core";
import { dataBlock, fileTools } from "@jumpseat/toolkit";
import type { PullRequestChange } from "./change.ts";
import { readFileTool } from "./read-file.ts";

/**
 * Lets the reviewing model read and search the repository at the reviewed commit, which the first search checks out.
 * A model whose tool fails tends to carry on without it, so `problems` collects the failures that were not its own fault.
 */
export function reviewTools(
  { github, workspace }: Pick<TaskContext, "github" | "workspace">,
  { pull, commit }: PullRequestChange,
): { tools: Tool[]; problems: Set<string> } {
  const problems = new Set<string>();
  const record = (what: string) => (error: unknown) => {
    problems.add(`The model could not ${what}: ${toUserError(error).message}`);
    throw error;
  };
  const checkout = async () => workspace.checkoutPull(await github.repo(pull.repo), pull.number, commit);
  const search = fileTools(() => checkout().catch(record("search the repository")))
    .filter(({ name }) => name === "search_files")
    .map((each) => ({ ...each, run: async (args: unknown) => dataBlock("matches", await each.run(args)) }));
  const read = readFileTool((path) => github.file(pull.repo, path, commit).catch(record("read a file")));
  return { tools: [read, ...search], problems };
}
