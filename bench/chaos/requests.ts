import { sleep } from "@jumpseat/core";
import { API_TOKEN } from "../../test/support/api.ts";
import { waitFor } from "../../test/support/program.ts";
import { PEOPLE, REPO, type Cluster } from "./cluster.ts";
import type { Observation } from "./check-answer.ts";
import { answerTo, replyTo } from "./model.ts";

/** Sends request `number`, and returns a function that reads what the fake services have recorded for it. */
type RequestSender = (cluster: Cluster, number: number) => Promise<() => Omit<Observation, "number" | "kind">>;

const userOf = (number) => ({ user: PEOPLE[number % PEOPLE.length], channel: `C${number % 50}` });

/** Counts the root messages that the bot posted for a slash command, and collects the replies under them. */
function underRoots(chat, channel, number) {
  const roots = chat.roots(channel).filter(({ text }) => new RegExp(`#${number}\\b`).test(text));
  return { roots: roots.length, messages: roots.flatMap(({ ts, id }) => chat.replies(ts ?? id)) };
}

/** Slack retries an unacknowledged event up to three times, and occasionally repeats an acknowledged one. */
async function mention({ slack }, text, number) {
  const first = await slack.mention(text, userOf(number));
  let { acknowledged } = first;
  for (let retry = 1; retry <= 3 && (!acknowledged || (retry === 1 && number % 5 === 0)); retry++) {
    await sleep(1000 * retry);
    acknowledged = (await first.redeliver(retry)).acknowledged || acknowledged;
  }
  return { acknowledged, replies: () => slack.replies(first.ts) };
}

/** Retries after any failure, on the other gateway and with the same idempotency key, as a careful client would. */
async function sendWithRetry(cluster: Cluster, number, send: (url: string) => Promise<{ status: number }>) {
  for (let tries = 0; tries < 4; tries++) {
    const { status } = await send(cluster.gatewayUrl(number + tries)).catch(() => ({ status: 0 }));
    if (status >= 200 && status < 300) return true;
    await sleep(1000);
  }
  return false;
}

const KINDS: Record<string, [share: number, RequestSender]> = {
  "Slack command": [
    28,
    async ({ world: { slack } }, number) => {
      const { acknowledged, body, channel } = await slack.command(`summarize #${number}`, userOf(number));
      const accepted = acknowledged && !body?.text;
      return () => ({ accepted, wanted: answerTo(number), ...underRoots(slack, channel, number) });
    },
  ],

  "Slack question": [
    20,
    async ({ world }, number) => {
      const { acknowledged, replies } = await mention(world, `what about Case${number}?`, number);
      return () => ({ accepted: acknowledged, wanted: answerTo(number), messages: replies() });
    },
  ],

  "Discord command": [
    20,
    async ({ world: { discord } }, number) => {
      // A refusal is ephemeral, so a refused command has no message id.
      const { id, channel } = await discord.command(`summarize #${number}`, userOf(number));
      return () => ({ accepted: Boolean(id), wanted: answerTo(number), ...underRoots(discord, channel, number) });
    },
  ],

  "GitHub comment": [
    12,
    async (cluster, number) => {
      const { github } = cluster.world;
      const payload = github.commented(REPO, number, "/copilot summarize", "ada");
      const accepted = await sendWithRetry(cluster, number, (url) => {
        github.webhookUrl = `${url}/webhooks/github`;
        return github.deliver("issue_comment", payload, { id: `delivery-${number}` });
      });
      return () => ({ accepted, wanted: answerTo(number), messages: github.botComments(REPO, number) });
    },
  ],

  "API call": [
    12,
    async (cluster, number) => {
      const { channel } = userOf(number);
      const accepted = await sendWithRetry(cluster, number, (url) =>
        fetch(`${url}/api/runs`, {
          method: "POST",
          headers: {
            authorization: `Bearer ${API_TOKEN}`,
            "content-type": "application/json",
            "idempotency-key": `case-${number}`,
          },
          body: JSON.stringify({ command: `summarize #${number}`, to: `slack:${channel}` }),
        }),
      );
      return () => ({ accepted, wanted: answerTo(number), ...underRoots(cluster.world.slack, channel, number) });
    },
  ],

  "triage, and a press": [
    6,
    async ({ world }, number) => {
      const { slack, github } = world;
      const { acknowledged, replies } = await mention(world, `triage #${number}`, number);
      const ready = () => replies().find(({ buttons }) => buttons.includes("Post reply"));
      const card = acknowledged && (await waitFor(ready, 20_000).catch(() => undefined));
      // Press twice, like an accidental double tap.
      if (card) await Promise.all([1, 2].map(() => slack.press(card, "Post reply", userOf(number))));
      const writes = () => github.botComments(REPO, number).filter(({ text }) => text === replyTo(number)).length;
      return () => ({ accepted: acknowledged, wanted: `End${number}`, messages: replies(), writes: writes() });
    },
  ],

  fix: [
    2,
    async ({ world }, number) => {
      const { acknowledged, replies } = await mention(world, `fix the total of Case${number}`, number);
      const writes = () => world.github.pulls(REPO).filter(({ title }) => title.endsWith(`Case${number}`)).length;
      return () => ({ accepted: acknowledged, wanted: "Draft pull request", messages: replies(), writes: writes() });
    },
  ],
};

/** Each kind of request, repeated once for each percent of its share. */
export const REQUEST_MIX = Object.entries(KINDS).flatMap(([name, [share]]) => Array(share).fill(name));

export async function send(cluster: Cluster, kind: string, number: number): Promise<() => Observation> {
  const observe = await KINDS[kind][1](cluster, number);
  return () => ({ number, kind, ...observe() });
}
