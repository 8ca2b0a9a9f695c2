import {
  JumpseatError,
  NOT_A_COMMAND,
  suppressUnhandled,
  type Answer,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { footer, likelyRepo, markedText, paragraphs, say, statusOf } from "@jumpseat/toolkit";
import { ConversationStore } from "../conversations/conversation-store.ts";
import { newConversation, type Conversation, type Exchange } from "../conversations/conversation.ts";
import { isPrivateChat, visiblePart } from "../conversations/private-turns.ts";
import { SESSION_CEILING_BYTES, sessionBytes } from "../conversations/size-limits.ts";
import { promptTurn } from "../prompt-files/turn-request.ts";
import { compact } from "./compaction.ts";
import { chooseAgent, describeChoice, rephraseAgentOption } from "./custom-agent.ts";
import { setUpTurn } from "./turn-setup.ts";
import { takeTurn } from "./turn.ts";

export const ask: Task = {
  name: "ask",
  forms: [["<text>", "A turn in your conversation in this thread. Any text that is no other command is this one"]],
  examples: [
    "ask why does #123 fail only with a coupon?",
    "where is the cart's total worked out?",
    "ask @security-reviewer is #7 safe?",
  ],
  options: ["repo", "branch", "model", "agent", "private"],
  lane: "long",
  readOnly: () => true,
  public: true,
  conversational: true,
  attachment: "A text file or an image",
  takes: "prose",
  rephrase: rephraseAgentOption,
  check(text) {
    if (!text) throw new JumpseatError("usage", "Ask what? Try `ask why does #123 fail?`");
  },

  async run(context) {
    const { id, command, request } = context;
    if (request.startedBy) return runPromptAlone(context);
    const store = new ConversationStore(context);
    const binding = suppressUnhandled(store.bindThread(context.conversation));
    const epoch = await store.begin(context.conversation, command.text);
    const before = await store.read(context.conversation);

    const answered = before.exchanges.filter(({ answer }) => answer !== undefined);
    // This run's message was already answered as a follow-up within another run's turn.
    if (answered.some(({ followUps }) => followUps.some(({ runId }) => runId === id)))
      return { data: { steered: true } };
    // If an earlier attempt of this run saved its answer, show that instead of asking the model again.
    const saved = answered.find(({ runId }) => runId === id);
    if (saved?.answer) {
      const text = markedText({ text: saved.answer, gaps: saved.gaps });
      return { ...say(context, text, { answer: text, agent: saved.agent?.name }), status: statusOf(saved) };
    }

    context.emit({ type: "stoppable" });
    // Drop this run's own unanswered exchange from an earlier attempt, unless the saved session includes it.
    const others = before.exchanges.filter(
      ({ runId }, index) => runId !== id || index < (before.snapshot?.covers ?? 0),
    );
    const save = (conversation: Conversation): Promise<void> => store.save(context.conversation, epoch, conversation);
    const { conversation: earlier, notice: sizeNotice } = await compact(
      context,
      { ...before, exchanges: others },
      save,
    );
    const { exchanges } = earlier;
    const visible = await visiblePart(context, earlier);
    let agent = visible.exchanges.at(-1)?.agent;
    const saveWithoutModel = (answer?: string): Promise<void> => {
      const isPrivate = isPrivateChat(context);
      const exchange: Exchange = { runId: id, question: command.text, answer, isPrivate, agent, followUps: [] };
      return save({ ...earlier, exchanges: [...exchanges, exchange] });
    };
    try {
      const repo = await likelyRepo(context);
      const choice = await chooseAgent(context, repo, agent);
      agent = choice.ref;
      if (choice.text === "") {
        const text = describeChoice(choice);
        await Promise.all([saveWithoutModel(text), binding]);
        return say(context, text, { answer: text, agent: agent?.name });
      }
      const asked = { repo, question: choice.text, agent: choice.agent };
      const { turn = asked, notice } = await promptTurn(context, asked);
      const setup = await setUpTurn(context, visible, turn);
      const { answer, conversation } = await takeTurn(context, visible, setup, agent);
      // A session that lacks some turns, or is too large, is not saved. The earlier one is kept, and is told of this
      // turn when it resumes.
      const isTooLarge = sessionBytes(conversation) > SESSION_CEILING_BYTES;
      const whole =
        visible === earlier && !isTooLarge
          ? conversation
          : { ...earlier, exchanges: [...exchanges, ...conversation.exchanges.slice(-1)] };
      if (isTooLarge) whole.droppedFiles = { ...earlier.droppedFiles, ...conversation.seen.posts };
      await Promise.all([save(whole), binding]);
      return finishReply(
        context,
        answer,
        turn.agent?.name,
        paragraphs(choice.notice, notice, setup.notice, sizeNotice),
      );
    } catch (error) {
      // Save the unanswered question, so that "try again" in the next turn has something to refer to. An interrupted
      // attempt (not a JumpseatError) saves nothing, because another attempt is taking over the run.
      if (error instanceof JumpseatError) await saveWithoutModel();
      throw error;
    }
  },
};

/** Runs a prompt file for a turn's `run_command`. That turn is using the conversation, so this one has a new session. */
async function runPromptAlone(context: TaskContext): Promise<TaskResult> {
  context.emit({ type: "stoppable" });
  const { turn } = await promptTurn(context, { repo: await likelyRepo(context), question: context.command.text });
  if (!turn) throw NOT_A_COMMAND;
  const conversation = newConversation();
  const setup = await setUpTurn(context, conversation, turn);
  const { answer } = await takeTurn(context, conversation, setup);
  return finishReply(context, answer, turn.agent?.name, setup.notice);
}

/** Ends the reply that the answer has streamed into. `agent` is the custom agent that answered. */
function finishReply(
  context: Pick<TaskContext, "emit" | "askedAt">,
  answer: Answer,
  agent: string | undefined,
  notice: string | undefined,
): TaskResult {
  const text = paragraphs(markedText(answer), notice);
  context.emit({
    type: "reply",
    reply: 0,
    ...(text !== answer.text && { text }),
    footer: footer(context, agent && `agent ${agent}`, answer.model),
  });
  return { status: statusOf(answer), data: { answer: text, agent } };
}
