import { count, type ChatPost } from "@jumpseat/core";
import { dataBlock, excerpt, takeWithinLimit, paragraphs } from "@jumpseat/toolkit";

const POST_LIMIT = 4000;

/** Chat messages as a model reads them. Past `limit` characters, their start and their newest part. */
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
