import type { TaskContext, Tool } from "@jumpseat/core";
import { issueTools } from "./issues.ts";

export type GitHubToolPorts = Pick<TaskContext, "github" | "id">;

/** The conversation's tools for GitHub. `repo` is the repository to use when a call names none. */
export function githubTools(ports: GitHubToolPorts, repo: string | undefined): Tool[] {
  return issueTools(ports, repo);
}
