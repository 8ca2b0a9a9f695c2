import { clip, inlineCode, JumpseatError, type Command } from "@jumpseat/core";
import type { CustomAgent } from "./formats/index.ts";
import type { CustomizationSource } from "./source.ts";

const MAX_LISTED = 30;

const nameOf = (path: string): string => path.replace(/^.*\/|(?:\.agent)?\.md$/gis, "").toLowerCase();

/** The names of a repository's custom agents. No file is read, so those with a broken one are included. */
export function agentNames(source: CustomizationSource): string[] {
  return [...new Set(source.paths("agent").map(nameOf))];
}

/** The name that a command's `--agent` gives, which may be typed as a mention. */
export function agentOption({ options }: Pick<Command, "options">): string | undefined {
  return options.agent?.replace(/^@/, "").toLowerCase();
}

export const mentionAgent = (name: string): string => inlineCode(`@${clip(name, 80)}`);

/** A sentence that says which custom agents a repository has. */
export function listAgents(names: string[]): string {
  if (names.length === 0) return "The repository has none in `.github/agents`.";
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : "";
  return `The repository has ${names.slice(0, MAX_LISTED).map(mentionAgent).join(", ")}${more}.`;
}

/** Reads one custom agent. It throws if that fails, because going on without the agent would lift its limits. */
export async function findAgent(source: CustomizationSource, name: string): Promise<CustomAgent> {
  if (source.failure) throw source.failure;
  // The paths are sorted, so `a.agent.md` wins over `a.md`.
  const path = source.paths("agent").find((each) => nameOf(each) === name);
  if (!path)
    throw new JumpseatError("usage", `${mentionAgent(name)} is not a custom agent. ${listAgents(agentNames(source))}`);
  const file = await source.loadFile(path);
  if (file.kind === "agent") return file;
  throw new JumpseatError("usage", `${inlineCode(path)} cannot be used. ${"reason" in file ? file.reason : ""}`);
}
