import { count, JumpseatError, type Task } from "@jumpseat/core";
import { paragraphs, say } from "@jumpseat/toolkit";
import { ConversationStore } from "./conversation-store.ts";
import { countSummarized, countTurns, type Exchange } from "./conversation.ts";
import { transcriptName } from "./erase-copies.ts";
import { exportToCli } from "./export-cli.ts";

export const exportConversation: Task = {
  name: "export",
  forms: [
    ["", "This thread's conversation, elsewhere your latest one, as a Markdown file by direct message"],
    ["cli", "The same conversation as a session for the Copilot CLI, with the lines to run"],
  ],
  lane: "instant",
  readOnly: () => true,
  // Always a direct message: the conversation may be from somewhere more private than the current channel.
  audience: () => "direct",
  takes: (text) => /^(?:(?:(?:this |it )?(?:to|for) (?:the )?)?(?:copilot )?cli)?$/i.test(text),

  async run(context) {
    const store = new ConversationStore(context);
    const summary = await store.current();
    if (!summary) throw new JumpseatError("not_found", "There is no conversation to export. Start one with `ask`.");
    const conversation = await store.read(summary.id);
    if (context.command.text) return exportToCli(context, summary.id, conversation);
    const { exchanges } = conversation;
    const markdown = `${paragraphs(`# ${summary.title}`, ...exchanges.map(transcribe))}\n`;
    context.emit({ type: "file", name: transcriptName(summary.id), content: markdown });
    const summarizedTurns = countSummarized(exchanges);
    const text = paragraphs(
      `Here is your conversation of ${count(countTurns(exchanges), "turn")}.`,
      summarizedTurns > 0 && `It reached its size limit, so I summarized its first ${count(summarizedTurns, "turn")}.`,
    );
    return say(context, context.chat ? text : markdown, { markdown, ...(summarizedTurns > 0 && { summarizedTurns }) });
  },
};

function transcribe({ question, followUps, answer, summarizes }: Exchange): string {
  if (summarizes) return paragraphs(`## Summary of ${count(summarizes, "earlier turn")}`, answer);
  return paragraphs("## You", question, ...followUps.map(({ text }) => text), "## Jumpseat", answer ?? "_No answer._");
}
