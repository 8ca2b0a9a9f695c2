import type { TaskContext } from "@jumpseat/core";
import { rememberRepo } from "@jumpseat/toolkit";
import { useAgent } from "../ask/custom-agent.ts";
import { commonTools, type TurnRequest } from "../ask/turn-setup.ts";
import { invokePrompt } from "./invocation.ts";

/** The turn that runs the command's prompt file. Undefined if the command names none. */
export async function promptTurn(context: TaskContext, { repo, agent }: TurnRequest): Promise<TurnRequest | undefined> {
  const invocation = await invokePrompt(context, repo, context.command.prompt);
  if (!repo || !invocation) return undefined;
  const { file, text } = invocation;
  // A reply to the prompt's answer is about the same repository.
  await rememberRepo(context, repo);
  return {
    repo,
    question: text,
    agent: file.agent ? await useAgent(context, { repo, name: file.agent }) : agent,
    // The file's agent replaces the conversation's for this turn, but cannot lift its limits.
    restriction: { models: file.models, tools: commonTools(file.tools, agent?.tools) },
  };
}
