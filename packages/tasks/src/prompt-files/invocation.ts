/** Turns a prompt call, which the router has only guessed at, into the text of a turn. See docs/prompt-files.md. */
import { hasCode, inlineCode, isCompoundName, JumpseatError, type PromptCall, type TaskContext } from "@jumpseat/core";
import {
  fillPrompt,
  openCustomizations,
  paragraphs,
  recordCustomization,
  type CustomizationPorts,
  type PromptFile,
} from "@jumpseat/toolkit";
import { bindArguments } from "./arguments.ts";
import { findPrompt, unusablePrompt } from "./find.ts";

export interface PromptInvocation {
  file: PromptFile;
  /** What the model is sent in place of the typed text. */
  text: string;
}

/**
 * Loads the prompt that `call` names, and fills in its inputs. Undefined if the repository has no such prompt, so that
 * the text is an ordinary question. Throws if the file is broken or an input is missing.
 */
export async function invokePrompt(
  ports: CustomizationPorts & Pick<TaskContext, "emit">,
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
  if (!file) return undefined;
  const skipped = file.kind === "refused" ? file.reason : undefined;
  recordCustomization(ports, source, { kind: "prompt", path: file.path, skipped });
  if (file.kind === "refused") throw unusablePrompt(repo, file);

  const { inputs, extra } = bindArguments(file, call.text);
  const text = paragraphs(
    `I am running the prompt file ${file.path} of ${repo}. Carry it out as my request, in the form and at the length ` +
      "that it asks for. Its relative links start at its folder. There is no editor here, so a selection or an open " +
      "file is whatever I add below, or else this thread.",
    `<prompt>\n${fillPrompt(file, { inputs, repo }).replace(/<(?=[\s/]*prompt>)/gi, "&lt;")}\n</prompt>`,
    extra && `I add: ${extra}`,
  );
  return { file, text };
}
