import type { Observation } from "./check-answer.ts";
import { caseOf } from "./model.ts";

/**
 * The words that mark the answers to a private request, and all that has gone anywhere but to its sender: each version
 * of the bot's messages, even of deleted ones, each write to GitHub, and the prompts of other requests.
 * `sender.channel` is the sender's direct messages.
 */
export function privacyOf({ slack, discord, github, model }, number: number, sender): Observation["privacy"] {
  const messages = [...slack.messages, ...discord.messages].filter(
    ({ bot, channel }) => bot && channel !== sender.channel,
  );
  const ephemeral = [...slack.ephemeral, ...discord.ephemeral].filter(({ user }) => user !== sender.user);
  return {
    words: [`Re${number}`, `End${number}`, `Turn${number}`],
    publicTexts: [
      ...messages.flatMap(({ versions, footer, steps, fallback = "" }) => [
        footer,
        steps,
        fallback,
        ...versions.map(({ text }) => text),
      ]),
      ...ephemeral.map(({ text }) => text),
      ...github.writes.map(({ json }) => JSON.stringify(json)),
      ...model.requests.filter((request) => caseOf(request) !== number).map(({ transcript }) => transcript),
    ],
  };
}
