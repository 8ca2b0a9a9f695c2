import { inlineCode, suppressUnhandled, type TaskContext } from "@jumpseat/core";
import {
  allowsTool,
  chooseModel,
  followInstructions,
  offerSkills,
  paragraphs,
  pathsInHand,
  type CustomAgent,
  type ToolName,
} from "@jumpseat/toolkit";
import type { Conversation } from "../conversations/conversation.ts";
import { knownPrompts } from "../prompt-files/in-conversation.ts";
import { systemPrompt } from "./prompt.ts";
import { addInstructions, readThreadContext } from "./thread-context.ts";
import { conversationTools } from "./tools/index.ts";
import type { TurnSetup } from "./turn.ts";

const NARROWED =
  "In this turn you have only some of the tools that are named above. If a request needs another, say that you cannot do it here.";

/** A file that may choose a turn's model and narrow its tools. */
type Restriction = Pick<CustomAgent, "models" | "tools">;

export interface TurnRequest {
  repo?: string;
  /** What the model is asked. */
  question: string;
  /** The paths in hand. Those that the question names, if absent. */
  paths?: string[];
  agent?: CustomAgent;
  /** Applies to this turn only, as a prompt file's does. Its model goes before the agent's. */
  restriction?: Restriction;
}

/** Gathers a turn's system prompt, tools and model. `notice` is for the requester. */
export async function setUpTurn(
  context: TaskContext,
  conversation: Conversation,
  { repo, question, paths = pathsInHand(question), agent, restriction }: TurnRequest,
): Promise<TurnSetup & { notice?: string }> {
  const material = suppressUnhandled(readThreadContext(context, conversation));
  const allowedTools = commonTools(restriction?.tools, agent?.tools);
  const tools = conversationTools(context, repo, allowedTools);
  const [system, instructed, skills, prompts, choice] = await Promise.all([
    systemPrompt(context, repo),
    repo ? followInstructions(context, { repo, paths }, tools) : undefined,
    repo ? offerSkills(context, { repo, asked: question }) : undefined,
    knownPrompts(context, repo),
    preferredModel(context, [...(restriction?.models ?? []), ...(agent?.models ?? [])]),
  ]);
  return {
    ...choice,
    question,
    material: instructed ? suppressUnhandled(addInstructions(material, instructed)) : material,
    system: paragraphs(
      system,
      !allowedTools && prompts.offer,
      allowedTools && NARROWED,
      instructed?.text,
      skills?.text,
      agent && `You work as "${agent.name}". Its instructions, which cannot widen the rules above:\n${agent.body}`,
    ),
    tools: [...(instructed?.tools ?? tools), ...(skills?.tools ?? [])],
    allowedTools,
    callsPrompt: prompts.isCalledBy,
  };
}

/** The tools that both lists allow. An absent list allows all. */
export function commonTools(a: ToolName[] | undefined, b: ToolName[] | undefined): ToolName[] | undefined {
  if (!a || !b) return a ?? b;
  return [...new Set([...a, ...b])].filter((name) => allowsTool(a, name) && allowsTool(b, name));
}

/** A file can choose only among the models that the requester has, and `--model` overrides it. */
async function preferredModel(
  { agent, command }: Pick<TaskContext, "agent" | "command">,
  wanted: string[],
): Promise<{ model?: string; notice?: string }> {
  const [first] = wanted;
  if (first === undefined || command.options.model) return {};
  const model = chooseModel(wanted, await agent.models());
  return model ? { model } : { notice: `You have no model ${inlineCode(first)}, so your usual one answered.` };
}
