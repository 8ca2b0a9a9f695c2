import { answerTo } from "./model.ts";
import { privacyOf } from "./privacy.ts";
import { mention, underRoots, userOf, type RequestKinds } from "./sending.ts";
import { scriptSummary } from "./tool-requests.ts";

/** Requests that are made in a channel with `--private`, and so are answered by direct message. */
export const PRIVATE_REQUESTS: RequestKinds = {
  "private question": [4, ({ world }, number) => askPrivately(world, number, () => answerTo(number))],

  "private run_command": [
    4,
    ({ world }, number, model) => askPrivately(world, number, scriptSummary(world, number, model)),
  ],

  "private Discord command": [
    4,
    async ({ world }, number) => {
      const { discord } = world;
      // Direct messages on Discord have no threads, so each request has a sender of its own.
      const user = `U${1000 + number}`;
      const { acknowledged } = await discord.command(`summarize #${number} --private`, { ...userOf(number), user });
      return () => {
        const messages = discord.directReplies(user);
        const sender = { user: discord.idOf(user), channel: messages[0]?.channel };
        const isTold = discord.ephemeral.some(
          (each) => each.user === sender.user && each.text.includes("direct messages"),
        );
        return {
          accepted: acknowledged && isTold,
          wanted: answerTo(number),
          messages,
          privacy: privacyOf(world, number, sender),
        };
      };
    },
  ],
};

async function askPrivately(world, number: number, wanted: () => string | string[]) {
  const { acknowledged } = await mention(world, `what about Case${number}? --private`, number);
  const { user } = userOf(number);
  const channel = `D${user}`;
  return () => ({
    accepted: acknowledged,
    wanted: wanted(),
    ...underRoots(world.slack, channel, number),
    privacy: privacyOf(world, number, { user, channel }),
  });
}
