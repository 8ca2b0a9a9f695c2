import { count, JumpseatError, type Task } from "@jumpseat/core";
import { paragraphs } from "../shared/prompt.ts";
import { say } from "../shared/say.ts";
import { Library, type Exchange } from "./library.ts";

export const exportConversation: Task = {
  name: "export",
  forms: [["", "This thread's conversation, elsewhere your latest one, as a Markdown file by direct message"]],
  lane: "instant",
  // The conversation may have begun somewhere more private than where this is typed.
  audience: () => "direct",
  takes: (text) => text === "",

  async run(context) {
    const library = new Library(context);
    const listing = await library.current();
    if (!listing) throw new JumpseatError("not_found", "There is no conversation to export. Start one with `ask`.");
    const { exchanges } = await library.read(listing.id);
    const markdown = `${paragraphs(`# ${listing.title}`, ...exchanges.map(transcribe))}\n`;
    context.emit({ type: "file", name: `conversation-${listing.id}.md`, content: markdown });
    return say(context, context.chat ? `Here is your conversation of ${count(exchanges.length, "turn")}.` : markdown, {
      markdown,
    });
  },
};

function transcribe({ question, followUps, answer }: Exchange): string {
  return paragraphs("## You", question, ...followUps.map(({ text }) => text), "## Jumpseat", answer ?? "_No answer._");
}
