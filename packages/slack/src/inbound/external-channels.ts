import { JumpseatError, MINUTE, withTimeout } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { LRUCache } from "lru-cache";
import { slackErrorCode } from "../client.ts";
import { classifyFailure } from "../failures.ts";

/** The acknowledgement is due in 3 s, and Redis needs its share. */
const LOOKUP_MS = 1800;

/** An event says whether its channel is shared with another organization. For a slash command it must be looked up. */
export function createExternalChannelCheck(client: WebClient): (channel: string) => Promise<boolean> {
  const known = new LRUCache<string, boolean>({
    max: 10_000,
    ttl: 2 * MINUTE,
    fetchMethod: async (channel) => {
      const { channel: facts } = await client.conversations.info({ channel });
      return Boolean(facts?.is_ext_shared) || Boolean(facts?.is_pending_ext_shared);
    },
  });

  return async (channel) => {
    try {
      return await withTimeout(LOOKUP_MS, known.forceFetch(channel));
    } catch (cause) {
      const failure = classifyFailure(cause);
      // The bot cannot post in a channel that it cannot see, and the failed post will say how to invite it.
      if (failure.kind === "refused" && slackErrorCode(cause) !== "missing_scope") return false;
      const message = failure.kind === "refused" ? failure.hint : "Slack was slow to answer Jumpseat. Try again.";
      throw new JumpseatError("unavailable", message, { cause });
    }
  };
}
