/** Turns a prompt call, which the router has only guessed at, into the text of a turn. See docs/prompt-files.md. */
import {
  closest,
  hasCode,
  inlineCode,
  isCompoundName,
  JumpseatError,
  type PromptCall,
  type TaskContext,
} from "@jumpseat/core";
import {
  fillPrompt,
  openCustomizations,
  paragraphs,
  pathsInHand,
  recordCustomization,
  type CustomizationPorts,
  type PromptFile,
} from "@jumpseat/toolkit";
import { bindArguments } from "./arguments.ts";
import { findPrompt, promptNames, unusablePrompt } from "./find.ts";

export interface PromptInvocation {
  file: PromptFile;
  /** What the model is sent in place of the typed text. */
  text: string;
  /** The paths that the prompt and its inputs name. The file's own path is not one of them. */
  paths: string[];
}

/**
 * Loads the prompt that `call` names, and fills in its inputs. Undefined if the repository has no such prompt, so that
 * the text is an ordinary question. Throws if the name is misspelt, the file is broken or an input is missing.
 */
export async function invokePrompt(
  ports: CustomizationPorts & Pick<TaskContext, "emit" | "tasks">,
  repo: string | undefined,
  call: PromptCall | undefined,
): Promise<PromptInvocation | undefined> {
  if (!repo || !call) return undefined;
  const source = await openCustomizations(ports, repo);
  // Without its file the model would improvise `release-notes 4.2`. An ordinary word is far more likely a question's.
  if (isCompoundName(call.name) && hasCode(source.failure, "unavailable", "rate_limited", "sign_in")) {
    const { code, message } = source.failure;
    throw new JumpseatError(code, `I could not look for a prompt file named ${inlineCode(call.name)}. ${message}`);
  }
  const file = await findPrompt(source, call.name);
  if (!file) {
    const meant = isCompoundName(call.name) && closest(call.name, promptNames(source, ports.tasks));
    if (!meant) return undefined;
    throw new JumpseatError("usage", `There is no prompt ${inlineCode(call.name)}. Did you mean ${inlineCode(meant)}?`);
  }
  const skipped = file.kind === "refused" ? file.reason : undefined;
  recordCustomization(ports, source, { kind: "prompt", path: file.path, skipped });
  if (file.kind === "refused") throw unusablePrompt(repo, file);

  const { inputs, extra } = bindArguments(file, call.text);
  const filled = fillPrompt(file, { inputs, repo, file: pathsInHand(extra).find((path) => path === extra) });
  const text = paragraphs(
    `I am running the prompt file ${file.path} of ${repo}. Carry it out as my request, in the form and at the length ` +
      "that it asks for. Its relative links start at its folder. There is no editor here, so a selection or an open " +
      "file is whatever I add below, or else this thread.",
    `<prompt>\n${filled.replace(/<(?=[\s/]*prompt>)/gi, "&lt;")}\n</prompt>`,
    extra && `I add: ${extra}`,
  );
  return { file, text, paths: [extra, filled].flatMap(pathsInHand) };
}

/** What to say under the answer to a call that found no file, if it can hardly have been meant as a question. */
export function missingPromptNotice(repo: string | undefined, call: PromptCall | undefined): string | undefined {
  if (!call || !isCompoundName(call.name) || /[\d.]/.test(call.name)) return undefined;
  if (call.text.split(/\s+/).some((word) => word && !/[\d=/]/.test(word))) return undefined;
  const where = repo ? `on the default branch of ${inlineCode(repo)}` : "without a repository";
  return `I found no prompt file ${inlineCode(call.name)} ${where}, so I took this as a question.`;
}
