import { JumpseatError, MINUTE, withTimeout } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { LRUCache } from "lru-cache";
import { slackErrorCode } from "../client.ts";
import { classifyFailure } from "../failures.ts";

/** Slack requires an acknowledgement within 3 s, and queueing the request in Redis needs part of that time. */
const LOOKUP_MS = 1800;

/** `external`: shared with another organization (Slack Connect). `hidden`: private, and the bot is not in it. */
export type ChannelKind = "internal" | "external" | "hidden";

/** Returns a cached lookup of a channel's kind, for slash commands and shortcuts. Events include this fact. */
export function createChannelKindLookup(client: WebClient): (channel: string) => Promise<ChannelKind> {
  const cache = new LRUCache<string, ChannelKind>({
    max: 10_000,
    ttl: 2 * MINUTE,
    fetchMethod: async (channel) => {
      const { channel: info } = await client.conversations.info({ channel });
      return info?.is_ext_shared || info?.is_pending_ext_shared ? "external" : "internal";
    },
  });

  return async (channel) => {
    try {
      return await withTimeout(LOOKUP_MS, cache.forceFetch(channel));
    } catch (cause) {
      const failure = classifyFailure(cause);
      if (failure.kind === "refused" && slackErrorCode(cause) !== "missing_scope") return "hidden";
      const message = failure.kind === "refused" ? failure.hint : "Slack was slow to answer Jumpseat. Try again.";
      throw new JumpseatError("unavailable", message, { cause });
    }
  };
}
