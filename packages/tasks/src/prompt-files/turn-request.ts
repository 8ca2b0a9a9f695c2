import { readPromptCall, type TaskContext } from "@jumpseat/core";
import { rememberRepo } from "@jumpseat/toolkit";
import { useAgent } from "../ask/custom-agent.ts";
import { commonTools, type TurnRequest } from "../ask/turn-setup.ts";
import { invokePrompt, missingPromptNotice } from "./invocation.ts";

/** The turn that runs the command's prompt file. If there is no such file, only a `notice` at most. */
export async function promptTurn(
  context: TaskContext,
  { repo, question, agent }: TurnRequest,
): Promise<{ turn?: TurnRequest; notice?: string }> {
  const { command, tasks } = context;
  // The router cannot tell an agent's `@name` from a person's, so it has not read the text after one.
  const call = question === command.text ? command.prompt : readPromptCall(question, "message", tasks);
  const invocation = await invokePrompt(context, repo, call);
  if (!repo || !invocation) return { notice: missingPromptNotice(repo, call) };
  const { file, text, paths } = invocation;
  // A reply to the prompt's answer is about the same repository.
  await rememberRepo(context, repo);
  const turn = {
    repo,
    question: text,
    paths,
    agent: file.agent ? await useAgent(context, { repo, name: file.agent }) : agent,
    // The file's agent replaces the conversation's for this turn, but cannot lift its limits.
    restriction: { models: file.models, tools: commonTools(file.tools, agent?.tools) },
  };
  return { turn };
}
