import { HOUR, MINUTE, SECOND, withTimeout } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { LRUCache } from "lru-cache";
import { classifyFailure } from "../failures.ts";
import { isDirect } from "../ids.ts";

/** An answer waits for the check, so a slow Slack must not hold it up for long. */
const CHECK_MS = 2 * SECOND;

/**
 * Keeps the bot in the public channels where it answers. Slack lets an app post in one without being a member, but not
 * stream, upload, read or receive replies there.
 */
export class ChannelMembership {
  readonly #joined = new LRUCache<string, true>({
    max: 10_000,
    ttl: 10 * MINUTE,
    fetchMethod: async (channel): Promise<true> => {
      const { channel: info } = await this.client.conversations.info({ channel });
      if (info?.is_member === false) await this.client.conversations.join({ channel });
      return true;
    },
  });
  readonly #told = new LRUCache<string, true>({ max: 10_000, ttl: HOUR });

  constructor(private readonly client: WebClient) {}

  /** Joins the channel if needed. Returns false only if Slack refuses, as it does without the scope `channels:join`. */
  async ensure(channel: string): Promise<boolean> {
    if (isDirect(channel)) return true;
    return withTimeout(CHECK_MS, this.#joined.forceFetch(channel)).catch(
      (error: unknown) => classifyFailure(error).kind !== "refused",
    );
  }

  /** Like `ensure`, for when Slack has just said that the bot is not a member. */
  rejoin(channel: string): Promise<boolean> {
    this.#joined.delete(channel);
    return this.ensure(channel);
  }

  /** Whether to tell a user that the bot is not in a channel. Returns true at most once an hour. */
  shouldTell(channel: string, user: string): boolean {
    const key = `${channel} ${user}`;
    if (this.#told.has(key)) return false;
    this.#told.set(key, true);
    return true;
  }
}
