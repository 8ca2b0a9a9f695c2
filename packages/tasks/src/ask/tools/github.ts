import type { TaskContext, Tool } from "@jumpseat/core";
import type { SimilarityDeps } from "../../similar/find.ts";
import { checksTool } from "./checks.ts";
import { createIssueTool } from "./create-issue.ts";
import { issueTools } from "./issues.ts";
import { repositoryTools } from "./repository.ts";
import { updateIssueTool } from "./update-issue.ts";

export type GitHubToolPorts = SimilarityDeps & Pick<TaskContext, "id">;

/** The conversation's tools for GitHub. `repo` is the repository to use when a call names none. */
export function githubTools(ports: GitHubToolPorts, repo: string | undefined): Tool[] {
  return [
    ...issueTools(ports, repo),
    createIssueTool(ports, repo),
    updateIssueTool(ports, repo),
    checksTool(ports, repo),
    ...repositoryTools(ports, repo),
  ];
}
