import { CODING_TOOLS, type SessionOptions, type TaskContext, type Worktree } from "@jumpseat/core";
import {
  agentOption,
  allowsTool,
  chooseModel,
  findAgent,
  offerSkills,
  openCustomizations,
  paragraphs,
  pathSegments,
  readInstructions,
  recordCustomization,
  type InstructionPorts,
} from "@jumpseat/toolkit";
import { denyReason, type PatchScope } from "../checks/validate-patch.ts";
import { owns } from "../plan/paths.ts";
import type { Track } from "../types.ts";
import { copySkill } from "./copy-skill.ts";
import { trackSystemPrompt } from "./prompt.ts";

/** The system prompt, the model and the tools of a track's agent. `target` is the pull request's base branch. */
export async function sessionOptions(
  context: InstructionPorts & Pick<TaskContext, "command">,
  { track, isLint, merge, buildTarget: { origin } }: PatchScope,
  worktree: Worktree,
  { target, ...situation }: { target: string; isAlone: boolean; mayAsk: boolean; hasRegistries: boolean },
): Promise<SessionOptions> {
  // Nothing is read from the worktree, where a pull request's author or an earlier track may have changed it.
  const base = { repo: origin.repo.name, branch: target };
  const source = await openCustomizations(context, base.repo, base.branch);
  const agentName = track.agent ?? agentOption(context.command);
  const agent = agentName ? await findAgent(source, agentName) : undefined;
  if (agent) recordCustomization(context, source, { kind: "agent", path: agent.path });
  const tools = CODING_TOOLS.filter((name) => allowsTool(agent?.tools, name));
  const mayRunScripts = worktree.isSandboxed && tools.includes("bash");
  const [forPaths, skills] = await Promise.all([
    readInstructions(context, { ...base, paths: await pathsOf(track, worktree), reader: "coding-agent" }),
    offerSkills(context, {
      ...base,
      asked: track.objective,
      copyToSandbox: mayRunScripts ? (name, files) => copySkill(worktree, name, files) : undefined,
    }),
  ]);
  const instructions = paragraphs(forPaths, skills.text);
  return {
    system: trackSystemPrompt({ ...situation, needsTest: !isLint && !merge, instructions, agent }),
    model: agent?.models.length ? chooseModel(agent.models, await context.agent.models()) : undefined,
    tools: skills.tools,
    coding: { worktree, tools, denyReason: (path) => denyReason(track, path) },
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
