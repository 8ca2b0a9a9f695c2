import { randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { startGitHub } from "@jumpseat/fakes";
import { pino } from "pino";
import { afterAll, beforeAll } from "vitest";
import { withWorktree } from "../../packages/coding/src/worktrees.ts";
import { memoryStore } from "./task-runner.ts";
import { runWith, workspacesIn } from "./workspaces.ts";

/**
 * Runs checks inside the test's own process, with real git and the real sandbox. The returned function makes a
 * repository from a map of files, and gives its first commit and the ports that checks need.
 */
export function useRepository(options = {}) {
  const log = pino({ level: "silent" });

  const opened = [];
  let github, folder, workspaces;
  beforeAll(async () => {
    [github, folder] = [await startGitHub(), mkdtempSync(join(tmpdir(), "jumpseat-checks-"))];
    workspaces = workspacesIn(folder, github.url, options);
  });
  afterAll(async () => {
    for (const each of [...opened, workspaces, github]) await each.close();
    rmSync(folder, { recursive: true });
  });

  return (files) => {
    const id = randomUUID();
    const { signal } = new AbortController();
    const repo = { name: `acme/${id}`, kilobytes: 1, url: "", private: false, defaultBranch: "main" };
    const commit = (changed) => github.commit(repo.name, changed);
    const origin = { repo, branch: "main", commit: commit(files) };
    const workspace = workspaces.open({ ...runWith(github.serviceToken, id), signal });
    opened.push(workspace);
    const settings = { repoCommandsOf: () => ({}) };
    const context = { id, workspace, settings, kv: memoryStore(), emit: () => undefined, signal, log };

    /** The patch that writes these files, and deletes those that are null. */
    const patchOf = (change, from = origin) =>
      withWorktree(context, { origin: from, commands: {} }, [], async ({ root, changes }) => {
        for (const [path, text] of Object.entries(change)) {
          mkdirSync(dirname(join(root, path)), { recursive: true });
          if (text === null) rmSync(join(root, path));
          else writeFileSync(join(root, path), text);
        }
        return (await changes()).patch;
      });
    return { context, origin, commit, patchOf };
  };
}
