import { applyEvent, type RunInput, type View } from "@jumpseat/core";

/**
 * Adds a reply to a run's final view for the messages that the run accepted but never read. A message that has a run of
 * its own is answered by that run. The text is not quoted, because it may have come from the API and not the thread.
 */
export function answerUnreadReplies(view: View, unread: RunInput[]): View {
  const { length } = unread.filter((input) => input.type === "message" && !input.runId);
  if (length === 0) return view;
  const [subject, pronoun] = length === 1 ? ["reply", "it"] : [`${length} replies`, "them"];
  const text = `⚠️ Your last ${subject} came as this was ending, so I did not act on ${pronoun}. Mention me with what you still need.`;
  return applyEvent(view, { type: "reply", reply: view.replies.length, text, footer: [] });
}
