import { waitFor } from "./program.ts";

export const call = (name: string, args = {}) => ({ toolCalls: [{ name, arguments: args }] });

/** A model that makes these calls, and then answers with what they returned. */
export const usingTools =
  (...calls) =>
  ({ toolResults }) =>
    calls[toolResults.length] ?? `Result: ${toolResults.join(" | ")}`;

/** A Slack thread that `user` starts by mentioning the bot. */
export async function startThread(world, text: string, from = {}) {
  const { slack } = world;
  const { ts, channel } = await slack.mention(text, from);
  const replies = () => slack.replies(ts);
  const withButton = (label) => waitFor(() => replies().find(({ buttons }) => buttons.includes(label)));
  const here = (others) => ({ user: from.user, channel, thread: ts, ...others });
  return {
    ts,
    replies,
    withButton,
    texts: () => replies().map(({ text }) => text),
    liveButtons: () => replies().flatMap(({ buttons }) => buttons),
    /** Replies in the thread without mentioning the bot. */
    say: (words, others = {}) => slack.message(words, here(others)),
    mention: (words, others = {}) => slack.mention(words, here(others)),
    press: async (label, by = {}) => slack.press(await withButton(label), label, { user: from.user, ...by }),
  };
}

/** Starts a thread, and waits for the end of its first run. */
export const answeredThread = (world, text, from = {}) => world.untilEnded(() => startThread(world, text, from));

/** Signs the Slack user in as `login`, with a Copilot seat, and returns their token. */
export async function signIn({ slack, github, model }, user: string, login: string) {
  const ephemeralWith = (part) =>
    waitFor(() => slack.ephemeral.findLast((each) => each.user === user && each.text.includes(part)));
  await slack.command("login", { user });
  const account = github.signIn.approve((await ephemeralWith("/login/device")).text, login);
  model.addAccount(account);
  await ephemeralWith(`\`${login}\``);
  return account.token;
}
