/** What `help` says about a repository's prompt files. */
import {
  clip,
  count,
  escapeMarkdown,
  hasCode,
  inlineCode,
  SECOND,
  withTimeout,
  type TaskContext,
} from "@jumpseat/core";
import {
  likelyRepo,
  openCustomizations,
  paragraphs,
  type CustomizationPorts,
  type CustomizationSource,
  type PromptFile,
} from "@jumpseat/toolkit";
import { describeInput, formOf } from "./arguments.ts";
import { findPrompt, hiddenPromptNames, promptNames, unusablePrompt } from "./find.ts";

/** `help` must answer even when GitHub does not. */
const WAIT_MS = 2 * SECOND;
const NOT_LISTED = "The repository's prompt files could not be read just now.";

/** One prompt's details in `text`, or else the `names` that exist, or a `notice` that GitHub did not say. */
interface PromptLookup {
  text?: string;
  names?: string[];
  notice?: string;
}

type DescribePorts = CustomizationPorts & Parameters<typeof likelyRepo>[0] & Pick<TaskContext, "tasks" | "log">;

/** A section that lists the prompts, of which the first `described` get a line each. Undefined if there are none. */
export async function listPrompts(ports: DescribePorts, described: number): Promise<string | undefined> {
  let namesOnly: string | undefined;
  const list = async (source: CustomizationSource): Promise<string | undefined> => {
    const names = promptNames(source, ports.tasks);
    const hidden = hiddenPromptNames(source, ports.tasks).map(
      (name) => `- ${inlineCode(name)} is hidden by the built-in command. Rename its file to run it.`,
    );
    if (names.length + hidden.length === 0) return undefined;
    const title = `**Prompts of ${escapeMarkdown(source.repo)}**`;
    namesOnly = `${title}: ${nameList(names)}`;
    const lines = await Promise.all(names.slice(0, described).map((name) => lineOf(source, name)));
    const others = names.length > described ? [`- Also: ${nameList(names.slice(described))}`] : [];
    const isDiscord = ports.request.place?.platform === "discord";
    return paragraphs(
      title,
      [...lines, ...others, ...hidden].join("\n"),
      isDiscord && "Type them in `/copilot ask`, or in a mention.",
    );
  };
  return withSource(ports, list, () => namesOnly ?? NOT_LISTED);
}

export function describePrompt(ports: DescribePorts, name: string): Promise<PromptLookup | undefined> {
  return withSource<PromptLookup>(
    ports,
    async (source) => {
      const file = await findPrompt(source, name);
      if (!file) return { names: promptNames(source, ports.tasks) };
      return { text: file.kind === "refused" ? unusablePrompt(source.repo, file).message : details(source.repo, file) };
    },
    () => ({ notice: NOT_LISTED }),
  );
}

/** A repository that the requester may not read has an empty source, and so looks like one with no prompts. */
async function withSource<T>(
  ports: DescribePorts,
  work: (source: CustomizationSource) => Promise<T>,
  onFailure: () => T,
): Promise<T | undefined> {
  async function read(): Promise<T | undefined> {
    const repo = await likelyRepo(ports);
    if (!repo) return undefined;
    const source = await openCustomizations(ports, repo);
    return hasCode(source.failure, "unavailable", "rate_limited") ? onFailure() : work(source);
  }
  return withTimeout(WAIT_MS, read()).catch((err: unknown) => {
    ports.signal.throwIfAborted();
    ports.log.warn({ err }, "could not read the prompt files for help");
    return onFailure();
  });
}

async function lineOf(source: CustomizationSource, name: string): Promise<string> {
  const file = await findPrompt(source, name);
  if (file?.kind !== "prompt") return `- ${inlineCode(name)} cannot be run. ${clip(file?.reason ?? "", 200)}`;
  return `- ${inlineCode(formOf(file))}${file.description ? `: ${escapeMarkdown(clip(file.description, 120))}` : ""}`;
}

function details(repo: string, file: PromptFile): string {
  const { path, description, argumentHint, inputs, alias, agent, models, tools } = file;
  const facts = [
    inputs.length > 0 && `Inputs, in this order or as \`name=value\`: ${inputs.map(describeInput).join(", ")}`,
    inputs.length > 0 && argumentHint && `Hint: ${escapeMarkdown(clip(argumentHint, 200))}`,
    alias && `Also typed as ${inlineCode(alias)}`,
    agent && `Agent: ${nameList([agent])}`,
    models.length > 0 && `Model: ${nameList(models)}`,
    tools && `Tools: ${nameList(tools) || "none"}`,
    `From ${inlineCode(path)} in ${escapeMarkdown(repo)}`,
  ];
  return paragraphs(
    inlineCode(formOf(file)) + (description ? `: ${escapeMarkdown(clip(description, 500))}` : ""),
    facts.flatMap((fact) => (fact ? `- ${fact}` : [])).join("\n"),
  );
}

function nameList(names: string[], limit = 40): string {
  const shown = names.slice(0, limit).map((name) => inlineCode(clip(name, 100)));
  return [...shown, ...(names.length > limit ? [`and ${count(names.length - limit, "other")}`] : [])].join(", ");
}
