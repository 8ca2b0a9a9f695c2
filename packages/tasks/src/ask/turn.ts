import type { Answer, FollowUp, SessionOptions, TaskContext, Tool } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import type { AgentRef, Conversation } from "../conversations/conversation.ts";
import { isPrivateChat } from "../conversations/private-turns.ts";
import { createApprovalHandler } from "./approval-handler.ts";
import { mayChooseAgent } from "./custom-agent.ts";
import { describeExchanges } from "./prompt.ts";
import type { ThreadContext } from "./thread-context.ts";

export interface TurnSetup extends Pick<SessionOptions, "model" | "allowedTools"> {
  /** What the model is asked. */
  question: string;
  system: string;
  tools: Tool[];
  /** The thread's context and the message's attachments. A promise, so that they load while the session starts. */
  material: Promise<ThreadContext>;
  /** Whether a message runs one of the repository's prompt files. */
  callsPrompt: (text: string) => boolean;
}

/**
 * Runs one turn of a conversation, resuming the agent's session if it was saved. Messages that arrive during the turn
 * steer it. Returns the answer and the updated conversation, which the caller saves.
 */
export async function takeTurn(
  context: Pick<TaskContext, "agent" | "inbox" | "audit" | "id" | "command" | "request">,
  earlier: Conversation,
  setup: TurnSetup,
  customAgent?: AgentRef,
): Promise<{ answer: Answer; conversation: Conversation }> {
  const { id, command, agent, inbox } = context;
  const { unattended } = context.request;
  const followUps: FollowUp[] = [];
  const options = {
    system: setup.system,
    model: setup.model,
    allowedTools: setup.allowedTools,
    // In an unattended run there is nobody to approve a tool call or answer a question.
    tools: setup.tools.filter((tool) => !(unattended && "approval" in tool)),
    approvalHandler: unattended ? undefined : createApprovalHandler(context, earlier.allowed, followUps),
    resume: earlier.snapshot?.state,
  };

  return agent.turn(options, async (session) => {
    const thread = await setup.material;
    const missed = earlier.exchanges.slice((await session.resumed()) ? earlier.snapshot?.covers : 0);
    // `followUps` is non-empty here only if the agent runtime crashed and this callback is being run again.
    const asked = [setup.question, ...followUps.map(({ text }) => text)];
    const text = paragraphs(missed.length > 0 && describeExchanges(missed), thread.text, ...asked);
    inbox.listen(({ runId, text }) => {
      // A session cannot change its agent, model or tools, so a message that would is left to its own run.
      if (runId && (mayChooseAgent(text) || setup.callsPrompt(text))) return false;
      return session.steer(text) && followUps.push({ runId, text }) > 0;
    });

    const answer = await session.send({ text, images: thread.images, reply: 0 });
    const isPrivate = isPrivateChat(context);
    const exchange = {
      runId: id,
      question: command.text,
      answer: answer.text,
      gaps: answer.gaps,
      isPrivate,
      agent: customAgent,
      followUps,
    };
    const exchanges = [...earlier.exchanges, exchange];
    const snapshot = { state: await session.snapshot(), covers: exchanges.length };
    return { answer, conversation: { ...earlier, exchanges, snapshot, seen: thread.seen } };
  });
}
