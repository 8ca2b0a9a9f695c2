import { count, type TaskContext, type TaskResult } from "@jumpseat/core";
import {
  footer,
  markedText,
  readPosts,
  readRequestContext,
  statusOf,
  UNTRUSTED_DATA_RULE,
  type RequestContextPorts,
} from "@jumpseat/toolkit";
import { askWhatIsMeant } from "../shared/issue-argument.ts";

/** The thread is the whole task here, so it gets twice its usual budget. */
const THREAD_CHARACTERS = 60_000;
const NO_THREAD = "There is no thread here that I can read. Mention me inside one, with `summarize thread`.";

const SYSTEM = `You summarize a chat thread, or a message or file from one, for someone who has not read it.

Say in a few sentences what it is about and what was decided. Then list what is still open, and who has taken on what, if anyone has. Whatever else you are given is background: use it only to explain what you summarize. Use only what you are given, and add no heading or greeting.

${UNTRUSTED_DATA_RULE}`;

const INSTRUCTIONS = {
  thread: "Summarize this thread.",
  quoted: "Summarize the quoted message.",
  files: "Summarize the attached files that came with the request. They are listed first among the files.",
};

export type ChatSummaryDeps = RequestContextPorts & Pick<TaskContext, "agent" | "emit" | "askedAt">;

export async function summarizeChat(context: ChatSummaryDeps, what: keyof typeof INSTRUCTIONS): Promise<TaskResult> {
  const { agent, request } = context;
  const posts = what === "thread" ? await readPosts(context) : [];
  const items = { thread: posts, quoted: request.quoted, files: request.attachments }[what] ?? [];
  if (items.length === 0) return askWhatIsMeant(context, NO_THREAD);

  return agent.turn({ system: SYSTEM, brief: true }, async (session) => {
    const { text, images } = await readRequestContext(context, { threadCharacters: THREAD_CHARACTERS });
    const answer = await session.send({ text: `${INSTRUCTIONS[what]}\n\n${text}`, images, reply: 0 });
    const size = count(items.length, what === "files" ? "file" : "message");
    const summary = markedText(answer);
    context.emit({ type: "reply", reply: 0, text: summary, footer: footer(context, size, answer.model) });
    return { status: statusOf(answer), data: { summary } };
  });
}
