import { count, type ChatPost, type QuotedMessage } from "@jumpseat/core";
import { dataBlock, excerpt, paragraphs, takeWithinLimit } from "../prompts/text.ts";
import { BUDGETS } from "./budgets.ts";

/** Formats chat messages for a prompt. If they exceed `limit` characters, the middle of the thread is left out. */
export function describeThread(posts: ChatPost[], limit: number): string {
  // In a short thread, a pasted log can have the room that the other messages do not need.
  const postLimit = Math.max(BUDGETS.postCharacters, Math.floor((limit * 0.9) / posts.length));
  const texts = posts.map(({ author, own, text }) => `${own ? "Jumpseat" : author}:\n${excerpt(text, postLimit)}`);
  const start = takeWithinLimit(texts, Math.max(limit / 3, texts[0]?.length ?? 0));
  const end = takeWithinLimit(texts.slice(start.length).reverse(), limit - start.join("").length).reverse();
  const leftOut = texts.length - start.length - end.length;
  return dataBlock(
    "chat thread",
    paragraphs(...start, leftOut > 0 && `[${count(leftOut, "message")} left out]`, ...end),
  );
}

export function describeQuoted(quoted: QuotedMessage[]): string {
  const limit = BUDGETS.quotedCharacters / quoted.length;
  const texts = quoted.map(({ author, text }) => `${author}:\n${excerpt(text, limit)}`);
  return dataBlock("quoted message, which the request points at", paragraphs(...texts));
}
