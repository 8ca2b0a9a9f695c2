import type { Requester } from "@jumpseat/core";

/** A thread, or the channel's top level if `ts` is absent. A `ts` is Slack's message id, in the form of a timestamp. */
export interface SlackLocation {
  channel: string;
  ts?: string;
}

/** Builds a thread id. It includes the channel, because a `ts` is unique only within its channel. */
export function threadId(channel: string, ts: string): string {
  return `${channel}/${ts}`;
}

export function parseThreadId(thread: string): Required<SlackLocation> {
  const [channel = "", ts = ""] = thread.split("/");
  return { channel, ts };
}

export function isDirect(channel: string): boolean {
  return channel.startsWith("D");
}

/** Returns the requester's Slack user id, or undefined for an operator, who has none. */
export function userOf({ id }: Requester): string | undefined {
  return /^slack:(\w+)$/.exec(id)?.[1];
}
