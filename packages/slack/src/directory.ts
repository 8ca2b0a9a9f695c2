import { HOUR, MINUTE, withTimeout } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { LRUCache } from "lru-cache";
import { refusalOf, withSurfaceErrors } from "./failures.ts";
import type { NameLookup } from "./text.ts";

/** The most ids that one call looks up, because Slack allows about 100 user lookups a minute. */
const MAX_LOOKUPS = 50;
/** An answer waits for this lookup, and rarely needs its result. */
const TIME_ZONE_MS = 500;

interface Entry {
  name?: string;
  timeZone?: string;
}

/** Looks up and caches the workspace's users, channels and user groups, and the bot's own id. */
export class SlackDirectory {
  readonly #entries = new LRUCache<string, Entry>({ max: 10_000, ttl: HOUR, fetchMethod: (id) => this.#fetch(id) });
  /** Slack lists all user groups in one call, so this has a single entry. */
  readonly #groups = new LRUCache<"all", Map<string | undefined, string | undefined>>({
    max: 1,
    ttl: 10 * MINUTE,
    fetchMethod: async () => {
      // A refusal, for a missing scope or a free plan, is cached as an empty list.
      const list = await this.client.usergroups.list().catch((error: unknown) => {
        if (!refusalOf(error)) throw error;
      });
      return new Map(list?.usergroups?.map(({ id, handle }) => [id, handle]));
    },
  });
  #self: string | undefined;

  constructor(private readonly client: WebClient) {}

  /** Returns the user's display name, or their id if the lookup fails. */
  async nameOf(user: string): Promise<string> {
    return (await this.#entry(user)).name ?? user;
  }

  async timeZoneOf(user: string): Promise<string | undefined> {
    return (await withTimeout(TIME_ZONE_MS, this.#entry(user)).catch(() => undefined))?.timeZone;
  }

  /**
   * Calls `render` once to learn which names it needs, and again with those that Slack gave within `waitMs`. Slack is
   * not called if it needs none.
   */
  async withNames<T>(waitMs: number, render: (nameOf: NameLookup) => T): Promise<T> {
    const wanted = new Set<string>();
    const unnamed = render((id) => void wanted.add(id));
    if (wanted.size === 0) return unnamed;
    const uncached = [...wanted].filter((id) => !this.#entries.has(id));
    const lookups = uncached.slice(0, MAX_LOOKUPS).map((id) => this.#entry(id));
    await withTimeout(waitMs, Promise.all(lookups)).catch(() => undefined);
    return render((id) => this.#entries.get(id)?.name);
  }

  /** The bot's own user id. */
  async self(): Promise<string | undefined> {
    return (this.#self ??= (await withSurfaceErrors(this.client.auth.test())).user_id);
  }

  #entry(id: string): Promise<Entry> {
    return this.#entries.forceFetch(id).catch(() => ({}));
  }

  async #fetch(id: string): Promise<Entry> {
    if (id.startsWith("S")) return { name: (await this.#groups.forceFetch("all")).get(id) };
    if (/^[CG]/.test(id)) {
      const { channel } = await this.client.conversations.info({ channel: id });
      // Anyone can type a channel's id, and the bot may know a private channel that they do not.
      return { name: channel?.is_private ? undefined : channel?.name };
    }
    const { user } = await this.client.users.info({ user: id });
    return { name: [user?.profile?.display_name, user?.real_name, user?.name].find(Boolean), timeZone: user?.tz };
  }
}
