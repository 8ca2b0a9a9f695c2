import { JumpseatError, suppressUnhandled, type Task } from "@jumpseat/core";
import {
  followInstructions,
  footer,
  likelyRepo,
  markedText,
  paragraphs,
  pathsInHand,
  say,
  statusOf,
} from "@jumpseat/toolkit";
import { ConversationStore, type Exchange } from "../conversations/conversation-store.ts";
import { isPrivateChat, visiblePart } from "../conversations/private-turns.ts";
import { systemPrompt } from "./prompt.ts";
import { addInstructions, readThreadContext } from "./thread-context.ts";
import { conversationTools } from "./tools/index.ts";
import { takeTurn } from "./turn.ts";

export const ask: Task = {
  name: "ask",
  forms: [["<text>", "A turn in your conversation in this thread. Any text that is no other command is this one"]],
  examples: ["ask why does #123 fail only with a coupon?", "where is the cart's total worked out?"],
  options: ["repo", "branch", "model", "private"],
  lane: "long",
  readOnly: () => true,
  public: true,
  conversational: true,
  attachment: "A text file or an image",
  takes: "prose",
  check(text) {
    if (!text) throw new JumpseatError("usage", "Ask what? Try `ask why does #123 fail?`");
  },

  async run(context) {
    const { id, command } = context;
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
      return { ...say(context, text, { answer: text }), status: statusOf(saved) };
    }

    context.emit({ type: "stoppable" });
    // Drop this run's own unanswered exchange from an earlier attempt, unless the saved session includes it.
    const exchanges = before.exchanges.filter(
      ({ runId }, index) => runId !== id || index < (before.snapshot?.covers ?? 0),
    );
    const earlier = { ...before, exchanges };
    try {
      const [repo, visible] = await Promise.all([likelyRepo(context), visiblePart(context, earlier)]);
      const material = suppressUnhandled(readThreadContext(context, visible));
      const tools = conversationTools(context, repo);
      const [system, instructed] = await Promise.all([
        systemPrompt(context, repo),
        repo ? followInstructions(context, { repo, paths: pathsInHand(command.text) }, tools) : undefined,
      ]);
      const { answer, conversation } = await takeTurn(context, visible, {
        material: instructed ? suppressUnhandled(addInstructions(material, instructed)) : material,
        system: paragraphs(system, instructed?.text),
        tools: instructed?.tools ?? tools,
      });
      // A session that lacks some turns is not saved. The earlier one is kept, and is told of this turn when it resumes.
      const whole =
        visible === earlier
          ? conversation
          : { ...earlier, exchanges: [...exchanges, ...conversation.exchanges.slice(-1)] };
      await Promise.all([store.save(context.conversation, epoch, whole), binding]);
      const text = markedText(answer);
      context.emit({
        type: "reply",
        reply: 0,
        ...(answer.gaps?.length && { text }),
        footer: footer(context, answer.model),
      });
      return { status: statusOf(answer), data: { answer: text } };
    } catch (error) {
      // Save the unanswered question, so that "try again" in the next turn has something to refer to. An interrupted
      // attempt (not a JumpseatError) saves nothing, because another attempt is taking over the run.
      const unanswered: Exchange = {
        runId: id,
        question: command.text,
        isPrivate: isPrivateChat(context),
        followUps: [],
      };
      if (error instanceof JumpseatError)
        await store.save(context.conversation, epoch, { ...earlier, exchanges: [...exchanges, unanswered] });
      throw error;
    }
  },
};
