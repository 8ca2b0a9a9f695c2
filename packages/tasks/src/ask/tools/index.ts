import type { Checkout, TaskContext, Tool } from "@jumpseat/core";
import { allowsTool, fileTools, type ToolName } from "@jumpseat/toolkit";
import { githubTools, type GitHubToolPorts } from "./github.ts";
import { runCommandTool, type RunCommandPorts } from "./run-command.ts";

type FileToolPorts = Pick<TaskContext, "workspace" | "github" | "command">;

/** The tools that the model has in a conversation about `repo`: all of them, or those that are `allowed`. */
export function conversationTools(
  ports: FileToolPorts & GitHubToolPorts & RunCommandPorts,
  repo: string | undefined,
  allowed?: ToolName[],
): Tool[] {
  const runCommand = runCommandTool(ports, repo, allowed !== undefined);
  return [...lazyFileTools(ports, repo), ...githubTools(ports, repo), runCommand].filter(({ name }) =>
    allowsTool(allowed, name),
  );
}

/** Most questions need no files, so the repository is checked out only when a file tool is first called. */
function lazyFileTools({ workspace, github, command }: FileToolPorts, repo: string | undefined): Tool[] {
  const { folder } = workspace;
  if (folder) return fileTools(() => Promise.resolve(folder));
  if (!repo) return [];
  let checkout: Promise<Checkout> | undefined;
  const { branch } = command.options;
  return fileTools(() => (checkout ??= github.repo(repo).then((found) => workspace.checkout(found, branch))));
}
