import { count, type ChatPost } from "@jumpseat/core";
import { dataBlock, excerpt, paragraphs, takeWithinLimit } from "@jumpseat/toolkit";

const POST_LIMIT = 4000;

/** Formats chat messages for a prompt. If they exceed `limit` characters, the middle of the thread is left out. */
export function describeThread(posts: ChatPost[], limit: number): string {
  const texts = posts.map(({ author, own, text }) => `${own ? "Jumpseat" : author}:\n${excerpt(text, POST_LIMIT)}`);
  const start = takeWithinLimit(texts, limit / 3);
  const end = takeWithinLimit(texts.slice(start.length).reverse(), limit - start.join("").length).reverse();
  const leftOut = texts.length - start.length - end.length;
  return dataBlock(
    "chat thread",
    paragraphs(...start, leftOut > 0 && `[${count(leftOut, "message")} left out]`, ...end),
  );
}
