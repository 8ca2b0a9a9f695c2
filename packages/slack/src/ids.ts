import type { Requester } from "@jumpseat/core";

/** A thread, or with no `ts` the top of a channel. */
export interface SlackLocation {
  channel: string;
  ts?: string;
}

/** A ts is unique only within its channel. */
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

/** The requester's id in Slack. An operator has none. */
export function userOf({ id }: Requester): string | undefined {
  return /^slack:(\w+)$/.exec(id)?.[1];
}
