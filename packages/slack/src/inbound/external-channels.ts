import { JumpseatError, MINUTE, withTimeout } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { LRUCache } from "lru-cache";
import { slackErrorCode } from "../client.ts";
import { classifyFailure } from "../failures.ts";

/** Slack requires an acknowledgement within 3 s, and queueing the request in Redis needs part of that time. */
const LOOKUP_MS = 1800;

/**
 * Returns a cached check for whether a channel is shared with another organization (Slack Connect). Only slash commands
 * need it, because events include this fact.
 */
export function createExternalChannelCheck(client: WebClient): (channel: string) => Promise<boolean> {
  const cache = new LRUCache<string, boolean>({
    max: 10_000,
    ttl: 2 * MINUTE,
    fetchMethod: async (channel) => {
      const { channel: info } = await client.conversations.info({ channel });
      return Boolean(info?.is_ext_shared) || Boolean(info?.is_pending_ext_shared);
    },
  });

  return async (channel) => {
    try {
      return await withTimeout(LOOKUP_MS, cache.forceFetch(channel));
    } catch (cause) {
      const failure = classifyFailure(cause);
      // Allow a channel that the bot cannot see. It cannot post there either, and that error explains how to invite it.
      if (failure.kind === "refused" && slackErrorCode(cause) !== "missing_scope") return false;
      const message = failure.kind === "refused" ? failure.hint : "Slack was slow to answer Jumpseat. Try again.";
      throw new JumpseatError("unavailable", message, { cause });
    }
  };
}
