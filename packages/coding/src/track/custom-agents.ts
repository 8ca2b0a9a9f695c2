import { CODING_TOOLS, hasCode, inlineCode, JumpseatError, type CodingTool, type Files } from "@jumpseat/core";
import {
  allowsTool,
  customizationKind,
  listAgents,
  MAX_CUSTOMIZATION_BYTES,
  mentionAgent,
  parseCustomizations,
} from "@jumpseat/toolkit";
import type { Plan } from "../types.ts";

const FOLDER = ".github/agents";

/** What a plan needs to know of a custom agent. */
export interface CustomAgent {
  /** Its file's name in lower case, without `.md` or `.agent.md`. The `name` in the file is only for display. */
  name: string;
  description?: string;
  tools: CodingTool[];
  /** False if the planner may choose it only when the requester names it. */
  modelInvocable?: boolean;
  /** Why its file cannot be used. `checkAgents` refuses a plan that names such an agent. */
  failureReason?: string;
}

/** Reads the custom agents in `.github/agents`, by name. One with an invalid file is included, with `failureReason`. */
export async function readAgents(files: Files): Promise<Map<string, CustomAgent>> {
  const paths = await files.list(FOLDER).catch((error: unknown) => {
    if (hasCode(error, "not_found", "usage", "forbidden")) return [];
    throw error;
  });
  const agents = new Map<string, CustomAgent>();
  const refuse = (path: string, name: string, reason: string): void => {
    const failureReason = `${inlineCode(path)} cannot be used. ${reason}`;
    if (!agents.has(name)) agents.set(name, { name, tools: [], failureReason });
  };
  const contents = [];
  for (const path of paths.filter((each) => customizationKind(each) === "agent")) {
    try {
      contents.push({ path, ...(await files.read(path, MAX_CUSTOMIZATION_BYTES)) });
    } catch (error) {
      if (!hasCode(error, "not_found", "usage", "forbidden", "too_large")) throw error;
      refuse(
        path,
        path
          .slice(FOLDER.length + 1)
          .toLowerCase()
          .replace(/(?:\.agent)?\.md$/, ""),
        error.message,
      );
    }
  }
  const parsed = parseCustomizations(contents);
  for (const { name, description, tools, modelInvocable } of parsed.agents) {
    const allowed = CODING_TOOLS.filter((tool) => allowsTool(tools, tool));
    agents.set(name, { name, description, tools: allowed, modelInvocable });
  }
  for (const { path, name = "", reason } of parsed.refused) refuse(path, name, reason);
  return agents;
}

/** Throws if a track names a custom agent that does not exist or cannot be used. */
export function checkAgents(plan: Plan, agents: Map<string, CustomAgent>): void {
  for (const { number, agent } of plan.tracks) {
    if (agent === undefined) continue;
    const named = `Track ${number} names ${mentionAgent(agent)}`;
    const found = agents.get(agent);
    if (found?.failureReason)
      throw new JumpseatError("usage", `${named}, but ${found.failureReason} Correct it, or leave the name out.`);
    if (found) continue;
    const known = [...agents.values()].filter(({ failureReason }) => !failureReason).map(({ name }) => name);
    const advice = known.length > 0 ? listAgents(known) : `${listAgents(known)} Leave the name out.`;
    throw new JumpseatError("usage", `${named}, which is not a custom agent. ${advice}`);
  }
}
