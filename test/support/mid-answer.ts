import { expect } from "vitest";
import { SUMMARY } from "./fixtures.ts";
import { waitFor } from "./program.ts";
import { scriptedStream } from "./world.ts";

/** Starts a summary, and returns once its first words are in Slack while the model is still streaming. */
export async function midAnswer(world, words = "The first words") {
  const stream = scriptedStream();
  world.model.script = () => stream.answer;
  const { ts } = await world.slack.mention("summarize #123 --fresh");
  stream.write(words);
  const replies = () => world.slack.replies(ts);
  await waitFor(() => replies().at(-1)?.text.includes(words.slice(-10)));
  world.model.script = () => SUMMARY;
  return { stream, replies };
}

/** Matches a thread whose only reply is the complete summary. */
export const finalSummary = [
  expect.objectContaining({
    text: `**Checkout fails with a coupon**\n\n${SUMMARY}`,
    footer: expect.stringContaining("stand-in"),
  }),
];
