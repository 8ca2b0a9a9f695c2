import { clip, CODING_TOOLS, hasCode, inlineCode, JumpseatError, type CodingTool, type Files } from "@jumpseat/core";
import { allowsTool, customizationKind, MAX_CUSTOMIZATION_BYTES, parseCustomizations } from "@jumpseat/toolkit";
import type { Plan } from "../types.ts";

const FOLDER = ".github/agents";
const MAX_LISTED = 30;

export interface CustomAgent {
  /** Its file's name in lower case, without `.md` or `.agent.md`. The `name` in the file is only for display. */
  name: string;
  description?: string;
  model?: string;
  tools: CodingTool[];
  instructions: string;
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
    if (!agents.has(name)) agents.set(name, { name, tools: [], instructions: "", failureReason });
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
  for (const { name, description, models, tools, body } of parsed.agents) {
    const allowed = CODING_TOOLS.filter((tool) => allowsTool(tools, tool));
    agents.set(name, { name, description, model: models[0], tools: allowed, instructions: body });
  }
  for (const { path, name = "", reason } of parsed.refused) refuse(path, name, reason);
  return agents;
}

/** Throws if a track names a custom agent that does not exist or cannot be used. */
export function checkAgents(plan: Plan, agents: Map<string, CustomAgent>): void {
  for (const { number, agent } of plan.tracks) {
    if (agent === undefined) continue;
    const named = `Track ${number} names ${mention(agent)}`;
    const found = agents.get(agent);
    if (found?.failureReason)
      throw new JumpseatError("usage", `${named}, but ${found.failureReason} Correct it, or leave the name out.`);
    if (found) continue;
    const known = [...agents.values()].filter(({ failureReason }) => !failureReason).map(({ name }) => mention(name));
    const more = known.length > MAX_LISTED ? ` and ${known.length - MAX_LISTED} more` : "";
    const advice = known.length
      ? `The repository has ${known.slice(0, MAX_LISTED).join(", ")}${more}.`
      : `The repository has none in \`${FOLDER}\`. Leave the name out.`;
    throw new JumpseatError("usage", `${named}, which is not a custom agent. ${advice}`);
  }
}

const mention = (name: string): string => inlineCode(`@${clip(name, 80)}`);
