import { JumpseatError, MINUTE, within } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { LRUCache } from "lru-cache";
import { refusalOf } from "./client.ts";
import { troubleOf } from "./failures.ts";

/** The acknowledgement is due in 3 s, and Redis needs its share. */
const LOOKUP_MS = 1800;

/** An event says whether its channel is shared with another organization. For a slash command it must be looked up. */
export function externalChannels(client: WebClient): (channel: string) => Promise<boolean> {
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
      return await within(LOOKUP_MS, known.forceFetch(channel));
    } catch (cause) {
      const trouble = troubleOf(cause);
      // The bot cannot post in a channel that it cannot see, and the failed post will say how to invite it.
      if (trouble.kind === "refused" && refusalOf(cause) !== "missing_scope") return false;
      const message = trouble.kind === "refused" ? trouble.cure : "Slack was slow to answer Jumpseat. Try again.";
      throw new JumpseatError("unavailable", message, { cause });
    }
  };
}
