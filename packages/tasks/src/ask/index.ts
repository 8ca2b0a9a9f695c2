import {
  suppressUnhandled,
  JumpseatError,
  type Answer,
  type Checkout,
  type FollowUp,
  type Task,
  type TaskContext,
  type Tool,
} from "@jumpseat/core";
import { ConversationStore, type Conversation, type Exchange } from "../conversations/conversation-store.ts";
import { fileTools } from "@jumpseat/toolkit";
import { issueTools } from "./issue-tools.ts";
import { paragraphs } from "@jumpseat/toolkit";
import { defaultRepo } from "@jumpseat/toolkit";
import { footer, say } from "@jumpseat/toolkit";
import { threadSubjects } from "../shared/subjects.ts";
import { readAttachments } from "./attachments.ts";
import { readThreadContext } from "./thread-context.ts";
import { describeExchanges, systemPrompt } from "./prompt.ts";
import { createApprovalHandler } from "./approval-handler.ts";

export const ask: Task = {
  name: "ask",
  forms: [["<text>", "A turn in your conversation in this thread. Any text that is no other command is this one"]],
  examples: ["ask why does #123 fail only with a coupon?", "where is the cart's total worked out?"],
  options: ["repo", "branch", "model", "private"],
  lane: "long",
  public: true,
  conversational: true,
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
    if (answered.some(({ followUps }) => followUps.some(({ runId }) => runId === id)))
      return { data: { steered: true } };
    // An earlier attempt got as far as saving the turn.
    const repeat = answered.find(({ runId }) => runId === id)?.answer;
    if (repeat) return say(context, repeat, { answer: repeat });

    context.emit({ type: "stoppable" });
    const exchanges = before.exchanges.filter(
      ({ runId }, index) => runId !== id || index < (before.snapshot?.covers ?? 0),
    );
    const earlier = { ...before, exchanges };
    try {
      const { answer, conversation } = await takeTurn(context, earlier);
      await Promise.all([store.save(context.conversation, epoch, conversation), binding]);
      context.emit({ type: "reply", reply: 0, footer: footer(context, answer.model) });
      return { data: { answer: answer.text } };
    } catch (error) {
      // The next turn is told what was asked here, so that "try again" means something. An attempt that was interrupted
      // writes nothing, since another has taken its place.
      const unanswered: Exchange = { runId: id, question: command.text, followUps: [] };
      if (error instanceof JumpseatError)
        await store.save(context.conversation, epoch, { ...earlier, exchanges: [...exchanges, unanswered] });
      throw error;
    }
  },
};

async function takeTurn(
  context: TaskContext,
  earlier: Conversation,
): Promise<{ answer: Answer; conversation: Conversation }> {
  const { id, command, agent, inbox, workspace } = context;
  const { unattended } = context.request;
  const subjects = await threadSubjects(context);
  const repo = command.options.repo ?? subjects[0]?.repo ?? (await defaultRepo(context));
  const reading = suppressUnhandled(
    Promise.all([readThreadContext(context, subjects, earlier), readAttachments(context)]),
  );
  const followUps: FollowUp[] = [];
  const options = {
    system: systemPrompt({ repo, folder: workspace.folder !== undefined }),
    tools: [...lazyFileTools(context, repo), ...issueTools(context, repo)].filter(
      (tool) => !(unattended && "approval" in tool),
    ),
    approvalHandler: unattended ? undefined : createApprovalHandler(context, earlier.allowed, followUps),
    resume: earlier.snapshot?.state,
  };

  return agent.turn(options, async (session) => {
    const [background, { texts, images }] = await reading;
    const missed = earlier.exchanges.slice((await session.resumed()) ? earlier.snapshot?.covers : 0);
    // There are follow-ups at this point only if the runtime died and the turn is starting over.
    const asked = [command.text, ...followUps.map(({ text }) => text)];
    const text = paragraphs(missed.length > 0 && describeExchanges(missed), ...background.texts, ...texts, ...asked);
    inbox.listen(
      (message) => session.steer(message.text) && followUps.push({ runId: message.runId, text: message.text }) > 0,
    );

    const answer = await session.send({ text, images, reply: 0 });
    const exchanges = [...earlier.exchanges, { runId: id, question: command.text, answer: answer.text, followUps }];
    const snapshot = { state: await session.snapshot(), covers: exchanges.length };
    return { answer, conversation: { ...earlier, exchanges, snapshot, seen: background.seen } };
  });
}

/** Most questions need no file, so the repository is checked out only when a tool asks for one. */
function lazyFileTools({ workspace, github, command }: TaskContext, repo: string | undefined): Tool[] {
  const { folder } = workspace;
  if (folder) return fileTools(() => Promise.resolve(folder));
  let checkout: Promise<Checkout> | undefined;
  return repo
    ? fileTools(
        () => (checkout ??= github.repo(repo).then((found) => workspace.checkout(found, command.options.branch))),
      )
    : [];
}
