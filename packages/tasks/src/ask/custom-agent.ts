/** Chooses a conversation's custom agent: `@name` at the start of a message, as in a fleet, or `--agent name`. */
import { closest, JumpseatError, type Command, type TaskContext } from "@jumpseat/core";
import {
  agentNames,
  agentOption,
  findAgent,
  listAgents,
  mentionAgent,
  openCustomizations,
  recordCustomization,
  type CustomAgent,
  type CustomizationPorts,
} from "@jumpseat/toolkit";
import type { AgentRef } from "../conversations/conversation.ts";

/** `@scope/package` and `@Injectable()` are code. */
const MENTION = /^(`?)@([\p{L}\p{N}](?:[\p{L}\p{N}_.-]{0,98}[\p{L}\p{N}])?)\1[:,]?(?:\s+|$)/u;
const ONLY_OPTION = /^(?:ask\s+)?(?:--|[—–]-?)agent[= ]+@?([\w.-]+)$/i;
const NO_AGENT = ["none", "default"];
const HOW_TO_LEAVE = "`@none` goes back to no agent.";

type AgentPorts = CustomizationPorts & Pick<TaskContext, "command" | "emit">;

export interface AgentChoice {
  /** The conversation's agent from this turn on. */
  ref?: AgentRef;
  agent?: CustomAgent;
  /** The message without the agent's name. Empty if it only chooses the agent. */
  text: string;
  /** To show under the answer. */
  notice?: string;
}

/** Whether a message may choose an agent, so that it needs a turn of its own. */
export const mayChooseAgent = (text: string): boolean => MENTION.test(text);

/** `--agent name` with no question is a message that only chooses the agent. */
export function rephraseAgentOption(text: string): string | undefined {
  const name = ONLY_OPTION.exec(text)?.[1];
  return name && `ask @${name} --agent=${name}`;
}

/** Finds the agent for this turn: the one that the message names, or else the conversation's `current` one. */
export async function chooseAgent(
  ports: AgentPorts,
  repo: string | undefined,
  current: AgentRef | undefined,
): Promise<AgentChoice> {
  const mayName = ports.command.options.agent !== undefined || mayChooseAgent(ports.command.text);
  const source = repo && mayName ? await openCustomizations(ports, repo) : undefined;
  const names = source ? agentNames(source) : [];
  const { name, text, notice } = readAgentName(ports.command, names);
  if (name === undefined) {
    const failure = mayName && source?.failure;
    const unchecked = failure && `No custom agent was chosen, because they could not be listed. ${failure.message}`;
    return { ref: current, agent: current && (await keepAgent(ports, current)), text, notice: unchecked || notice };
  }
  if (NO_AGENT.includes(name) && !names.includes(name)) return { text };
  if (!repo)
    throw new JumpseatError("usage", "Custom agents come from a repository. Add `--repo owner/repo`, or set one.");
  const agent = await useAgent(ports, { repo, name });
  if (!agent.userInvocable)
    throw new JumpseatError("usage", `${mentionAgent(name)} cannot be chosen: its file has \`user-invocable: false\`.`);
  return { ref: { repo, name: agent.name }, agent, text };
}

/**
 * A chat's mention of a person also arrives as `@name`. So an unknown name counts as an agent's only if nothing follows
 * it or it is a slip for one of `names`. Otherwise the message is an ordinary sentence.
 */
export function readAgentName(
  { text, options }: Pick<Command, "text" | "options">,
  names: string[],
): { name?: string; text: string; notice?: string } {
  const [mention = "", , typed = ""] = MENTION.exec(text) ?? [];
  const name = typed.toLowerCase();
  const rest = text.slice(mention.length);
  const option = agentOption({ options });
  if (option) return { name: option, text: option === name ? rest : text };
  if (names.includes(name) || NO_AGENT.includes(name)) return { name, text: rest };
  if (!name || name !== typed || names.length === 0) return { text };
  if (rest === "" || closest(name, names)) return { name, text: rest };
  return { text, notice: `${mentionAgent(name)} is not a custom agent. ${listAgents(names)}` };
}

/** Reads an agent from its repository's default branch, and lists it in the run's details. */
export async function useAgent(ports: AgentPorts, { repo, name }: AgentRef): Promise<CustomAgent> {
  const source = await openCustomizations(ports, repo);
  const agent = await findAgent(source, name);
  recordCustomization(ports, source, { kind: "agent", path: agent.path });
  return agent;
}

async function keepAgent(ports: AgentPorts, ref: AgentRef): Promise<CustomAgent> {
  try {
    return await useAgent(ports, ref);
  } catch (cause) {
    ports.signal.throwIfAborted();
    if (!(cause instanceof JumpseatError) || cause.code === "sign_in") throw cause;
    const problem = `This conversation uses ${mentionAgent(ref.name)}, which could not be read.`;
    throw new JumpseatError(cause.code, `${problem} ${cause.message} ${HOW_TO_LEAVE}`, { cause });
  }
}

/** The answer to a message that only chooses an agent, or leaves one. */
export function describeChoice({ agent }: AgentChoice): string {
  if (!agent) return "This conversation now uses no custom agent.";
  return `This conversation now uses ${mentionAgent(agent.name)}. ${HOW_TO_LEAVE}`;
}
