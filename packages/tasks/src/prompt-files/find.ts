import { inlineCode, isPromptName, JumpseatError, syntaxNamed, type Syntax } from "@jumpseat/core";
import { customizationName, type CustomizationSource, type PromptFile, type RefusedFile } from "@jumpseat/toolkit";

/** The names of the prompts that can be typed as commands. They come from the paths, so no file is read. */
export function promptNames(source: CustomizationSource, commands: readonly Syntax[]): string[] {
  return allNames(source).filter((name) => isPromptName(name, commands));
}

/** The names of the prompts that a built-in command hides. */
export function hiddenPromptNames(source: CustomizationSource, commands: readonly Syntax[]): string[] {
  return allNames(source).filter((name) => syntaxNamed(name, commands));
}

function allNames(source: CustomizationSource): string[] {
  return [...new Set(source.paths("prompt").flatMap((path) => customizationName(path) ?? []))];
}

/** Finds a prompt by its file's name, or else by the `name` in its front matter. */
export async function findPrompt(
  source: CustomizationSource,
  name: string,
): Promise<PromptFile | RefusedFile | undefined> {
  const path = source.paths("prompt").find((each) => customizationName(each) === name);
  const { prompts, refused } = await source.load("prompt", path ? [path] : undefined);
  return path ? (prompts[0] ?? refused[0]) : prompts.find(({ alias }) => alias === name);
}

export function unusablePrompt(repo: string, { path, reason }: RefusedFile): JumpseatError {
  return new JumpseatError("usage", `${inlineCode(path)} in ${repo} cannot be run. ${reason}`);
}
