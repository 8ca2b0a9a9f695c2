import { count, JumpseatError, type TaskContext, type TaskResult } from "@jumpseat/core";
import { describeThread, footer, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";

const SYSTEM = `You summarize a chat thread for someone who has not read it.

Say in a few sentences what it is about and what was decided. Then list what is still open, and who has taken on what, if anyone has. Use only what you are given, and add no heading or greeting.

${UNTRUSTED_DATA_RULE}`;

export async function summarizeThread(
  context: Pick<TaskContext, "agent" | "chat" | "emit" | "askedAt">,
): Promise<TaskResult> {
  const answer = await context.agent.turn({ system: SYSTEM, brief: true }, async (session) => {
    const posts = (await context.chat?.history()) ?? [];
    if (posts.length === 0) {
      throw new JumpseatError(
        "usage",
        "There is no thread here that I can read. Mention me inside one, with `summarize thread`.",
      );
    }
    const { text, model } = await session.send({
      text: `Summarize this thread.\n\n${describeThread(posts, 60_000)}`,
      reply: 0,
    });
    context.emit({ type: "reply", reply: 0, footer: footer(context, count(posts.length, "message"), model) });
    return text;
  });
  return { data: { summary: answer } };
}
