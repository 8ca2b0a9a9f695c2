import { clip, inlineCode, JumpseatError, type Command } from "@jumpseat/core";
import { customizationName, type CustomAgent } from "./formats/index.ts";
import type { CustomizationSource } from "./source.ts";

const MAX_LISTED = 30;

const hyphenate = (name: string): string => name.toLowerCase().replace(/\s+/g, "-");

/** The names of a repository's custom agents. No file is read, so those with a broken one are included. */
export function agentNames(source: CustomizationSource): string[] {
  return [...new Set(source.paths("agent").flatMap((path) => customizationName(path) ?? []))];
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

/**
 * Reads one custom agent, by its file's name or else by the `name` in its front matter, which is what the editor shows.
 * It throws if that fails, because going on without the agent would lift its limits.
 */
export async function findAgent(source: CustomizationSource, name: string): Promise<CustomAgent> {
  if (source.failure) throw source.failure;
  // The paths are sorted, so `a.agent.md` wins over `a.md`.
  const path = source.paths("agent").find((each) => customizationName(each) === hyphenate(name));
  if (!path) {
    const { agents } = await source.load("agent");
    const named = agents.find(({ displayName }) => displayName && hyphenate(displayName) === hyphenate(name));
    if (named) return named;
    throw new JumpseatError("usage", `${mentionAgent(name)} is not a custom agent. ${listAgents(agentNames(source))}`);
  }
  const file = await source.loadFile(path);
  if (file.kind === "agent") return file;
  throw new JumpseatError("usage", `${inlineCode(path)} cannot be used. ${"reason" in file ? file.reason : ""}`);
}
