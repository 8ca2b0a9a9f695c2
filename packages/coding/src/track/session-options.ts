import { CODING_TOOLS, type SessionOptions, type Worktree } from "@jumpseat/core";
import { denyReason, type PatchScope } from "../checks/validate-patch.ts";
import { readAgents } from "./custom-agents.ts";
import { readGuidance } from "./guidance.ts";
import { trackSystemPrompt } from "./prompt.ts";

/** The system prompt, the model and the tools of a track's agent. */
export async function sessionOptions(
  { track, isLint }: PatchScope,
  worktree: Worktree,
  situation: { isAlone: boolean; mayAsk: boolean; hasRegistries: boolean },
): Promise<SessionOptions> {
  const agent = track.agent ? (await readAgents(worktree)).get(track.agent) : undefined;
  const guidance = await readGuidance(worktree, track.paths);
  return {
    system: trackSystemPrompt({ ...situation, isLint, guidance, agent }),
    model: agent?.model,
    coding: { worktree, tools: agent?.tools ?? [...CODING_TOOLS], denyReason: (path) => denyReason(track, path) },
  };
}
