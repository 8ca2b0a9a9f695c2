import { sleep } from "@jumpseat/core";
import { isReason, type Observation } from "./check-answer.ts";
import { PEOPLE, type Cluster } from "./cluster.ts";
import type { ChaosModel } from "./model.ts";

/** Sends request `number`, and returns a function that reads what the fake services have recorded for it. */
type RequestSender = (
  cluster: Cluster,
  number: number,
  model: ChaosModel,
) => Promise<() => Omit<Observation, "number" | "kind">>;

/** Kinds of request by name, each with its weight in a mix. */
export type RequestKinds = Record<string, [share: number, RequestSender]>;

export const userOf = (number) => ({ user: PEOPLE[number % PEOPLE.length], channel: `C${number % 50}` });

/** Counts the root messages that the bot posted for a slash command, and collects the replies under them. */
export function underRoots(chat, channel, number) {
  const roots = chat.roots(channel).filter(({ text }) => new RegExp(`(#|Case)${number}\\b`).test(text));
  return { roots: roots.length, messages: roots.flatMap(({ ts, id }) => chat.replies(ts ?? id)) };
}

/** Slack retries an unacknowledged event up to three times, and occasionally repeats an acknowledged one. */
export async function mention({ slack }, text, number) {
  const first = await slack.mention(text, userOf(number));
  let { acknowledged } = first;
  for (let retry = 1; retry <= 3 && (!acknowledged || (retry === 1 && number % 5 === 0)); retry++) {
    await sleep(1000 * retry);
    acknowledged = (await first.redeliver(retry)).acknowledged || acknowledged;
  }
  return { acknowledged, replies: () => slack.replies(first.ts) };
}

/** Retries after any failure, on the other gateway and with the same idempotency key, as a careful client would. */
export async function sendWithRetry(cluster: Cluster, number, send: (url: string) => Promise<{ status: number }>) {
  for (let tries = 0; tries < 4; tries++) {
    const { status } = await send(cluster.gatewayUrl(number + tries)).catch(() => ({ status: 0 }));
    if (status >= 200 && status < 300) return true;
    await sleep(1000);
  }
  return false;
}

/**
 * Waits until a thread shows `text` or a reason. Meanwhile it presses each `button` twice, like an accidental double
 * tap, and again for as long as it stays, because a press is lost with its gateway and a new attempt asks anew.
 * An unacknowledged mention is followed too, because it may still have been stored.
 */
export async function followThread(
  { world: { slack }, patienceMs }: Cluster,
  { replies },
  number,
  text: string,
  button?: string,
) {
  // A question can hold a warning, which looks like a reason.
  const isEnding = (reply) => reply.text.includes(text) || (isReason(reply) && !reply.buttons.includes(button));
  const isOver = () => replies().some(isEnding);
  for (const end = Date.now() + patienceMs; !isOver() && Date.now() < end; await sleep(1000)) {
    const question = replies().find(({ buttons }) => buttons.includes(button));
    if (question) await Promise.all([1, 2].map(() => slack.press(question, button, userOf(number))));
  }
}
