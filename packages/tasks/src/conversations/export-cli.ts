import { count, JumpseatError, MAX_ATTACHMENT_BYTES, type TaskContext, type TaskResult } from "@jumpseat/core";
import { paragraphs, say } from "@jumpseat/toolkit";
import { countSummarized, countTurns, type Conversation } from "./conversation.ts";

const FILE_NAME = "events.jsonl";

/** `export cli`: sends a conversation as the file from which the Copilot CLI resumes a session. */
export async function exportToCli(
  context: Pick<TaskContext, "sessionTransfer" | "chat" | "emit">,
  id: string,
  { snapshot, exchanges }: Conversation,
): Promise<TaskResult> {
  const turns = exchanges.map(({ question, followUps, answer }) => ({
    question: paragraphs(question, ...followUps.map(({ text }) => text)),
    answer,
  }));
  if (turns.length === 0)
    throw new JumpseatError("not_found", "That conversation has no finished turn yet. Try again after its answer.");
  const { sessionId, events, attachmentsLeftOut } = await context.sessionTransfer.export({ snapshot, turns });
  const folder = `~/.copilot/session-state/${sessionId}`;
  const resume = `copilot --resume=${sessionId}`;
  const summarizedTurns = countSummarized(exchanges);
  const data = { conversation: id, sessionId, ...(summarizedTurns > 0 && { summarizedTurns }) };
  // The saved session keeps the summarized turns until it reaches a limit of its own.
  const summarized =
    summarizedTurns > 0 &&
    `It reached its size limit, so I summarized its first ${count(summarizedTurns, "turn")}. The file may have only the summary of those.`;

  if (!context.chat) {
    // The text is the file alone, so that it can be redirected. A terminal prints the footer to standard error.
    const footer = [
      ...(summarized ? [{ text: summarized }] : []),
      { text: `Save this as ${folder}/${FILE_NAME}, and run: ${resume}` },
    ];
    context.emit({ type: "reply", reply: 0, text: events, footer });
    return { data: { ...data, events } };
  }

  if (Buffer.byteLength(events) > MAX_ATTACHMENT_BYTES) {
    const problem = `That conversation is larger than ${MAX_ATTACHMENT_BYTES / 2 ** 20} MB, so I cannot send it.`;
    throw new JumpseatError("too_large", `${problem} \`export\` sends its questions and answers.`);
  }
  context.emit({ type: "file", name: FILE_NAME, content: events });
  const text = paragraphs(
    `Here is your conversation of ${count(countTurns(exchanges), "turn")}. Save \`${FILE_NAME}\` in the folder where you want to work, and run:`,
    ["```", `mkdir -p ${folder}`, `mv ${FILE_NAME} ${folder}/`, resume, "```"].join("\n"),
    summarized,
    attachmentsLeftOut > 0 && `I left out ${count(attachmentsLeftOut, "image")}.`,
  );
  return say(context, text, data);
}
