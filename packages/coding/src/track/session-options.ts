import { CODING_TOOLS, type SessionOptions, type TaskContext, type Worktree } from "@jumpseat/core";
import { denyReason, type PatchScope } from "../checks/validate-patch.ts";
import { readAgents } from "./custom-agents.ts";
import { readGuidance } from "./guidance.ts";
import { trackSystemPrompt } from "./prompt.ts";

/** The system prompt, the model and the tools of a track's agent. */
export async function sessionOptions(
  { workspace }: Pick<TaskContext, "workspace">,
  { track, isLint, merge, buildTarget: { origin } }: PatchScope,
  worktree: Worktree,
  situation: { isAlone: boolean; mayAsk: boolean; hasRegistries: boolean },
): Promise<SessionOptions> {
  // Whoever wrote a pull request may not instruct the agent through its files.
  const files = origin.isPullHead ? await workspace.checkout(origin.repo) : worktree;
  const agent = track.agent ? (await readAgents(files)).get(track.agent) : undefined;
  const guidance = await readGuidance(files, track.paths);
  return {
    system: trackSystemPrompt({ ...situation, needsTest: !isLint && !merge, guidance, agent }),
    model: agent?.model,
    coding: { worktree, tools: agent?.tools ?? [...CODING_TOOLS], denyReason: (path) => denyReason(track, path) },
  };
}
