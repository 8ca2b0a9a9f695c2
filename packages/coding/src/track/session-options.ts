import { CODING_TOOLS, type SessionOptions, type TaskContext, type Worktree } from "@jumpseat/core";
import { pathSegments, readInstructions, type InstructionPorts } from "@jumpseat/toolkit";
import { denyReason, type PatchScope } from "../checks/validate-patch.ts";
import { owns } from "../plan/paths.ts";
import { readAgents } from "./custom-agents.ts";
import type { Track } from "../types.ts";
import { trackSystemPrompt } from "./prompt.ts";

/** The system prompt, the model and the tools of a track's agent. `target` is the pull request's base branch. */
export async function sessionOptions(
  context: InstructionPorts & Pick<TaskContext, "workspace">,
  { track, isLint, merge, buildTarget: { origin } }: PatchScope,
  worktree: Worktree,
  { target, ...situation }: { target: string; isAlone: boolean; mayAsk: boolean; hasRegistries: boolean },
): Promise<SessionOptions> {
  // Whoever wrote a pull request may not instruct the agent through its files.
  const files = origin.isPullHead ? await context.workspace.checkout(origin.repo) : worktree;
  const agent = track.agent ? (await readAgents(files)).get(track.agent) : undefined;
  const instructions = await readInstructions(context, {
    repo: origin.repo.name,
    branch: target,
    paths: await pathsOf(track, worktree),
    reader: "coding-agent",
  });
  return {
    system: trackSystemPrompt({ ...situation, needsTest: !isLint && !merge, instructions, agent }),
    model: agent?.model,
    coding: { worktree, tools: agent?.tools ?? [...CODING_TOOLS], denyReason: (path) => denyReason(track, path) },
  };
}

/** The files that a track may change, and for a path that has none yet, the file or folder that it is to create. */
async function pathsOf({ paths }: Track, worktree: Worktree): Promise<string[]> {
  const files = await worktree.list();
  if (paths.includes(".")) return files;
  return paths.flatMap((path) => {
    const name = pathSegments(path).join("/");
    const [prefix = ""] = name.split("*");
    const owned = files.filter((file) => file.startsWith(prefix) && (file === name || owns([path], file)));
    if (owned.length > 0) return owned;
    return /\.[^/]*$/.test(name) ? name : [name, `${name}/`];
  });
}
