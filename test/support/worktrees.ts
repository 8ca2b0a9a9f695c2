import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, expect } from "vitest";
import { runWith, SHOP as repo, workspacesIn } from "./workspaces.ts";

/** Gives each test a repository with these files. A test's worktrees share one worker, which the first one configures. */
export function useWorktrees(files: Record<string, string>) {
  let github, folder, commit, workspaces, workspace;
  beforeEach(async () => {
    [github, folder] = [await startGitHub(), mkdtempSync(join(tmpdir(), "jumpseat-worktrees-"))];
    [commit, workspaces, workspace] = [github.commit(repo.name, files), undefined, undefined];
  });
  afterEach(async () => {
    for (const each of [workspace, workspaces, github]) await each?.close();
    rmSync(folder, { recursive: true });
  });
  return {
    folder: () => folder,
    commit: () => commit,
    worktree(options = {}, setup?: string) {
      workspaces ??= workspacesIn(folder, github.url, options);
      workspace ??= workspaces.open(runWith(github.serviceToken));
      return workspace.worktree({ repo, branch: "main", commit }, { setup, configured: true });
    },
  };
}

/** Runs a command that must succeed, and returns its output. */
export async function sh(tree, command: string): Promise<string> {
  const { exitCode, output } = await tree.run(command);
  expect(exitCode, output).toBe(0);
  return output.trim();
}
