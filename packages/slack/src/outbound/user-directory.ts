import { MINUTE } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { LRUCache } from "lru-cache";
import { withSurfaceErrors } from "../failures.ts";

/** Looks up and caches the names of the workspace's users, and the bot's own id. */
export class SlackUserDirectory {
  readonly #names = new LRUCache<string, string>({
    max: 10_000,
    ttl: 60 * MINUTE,
    fetchMethod: async (id) => {
      const { user } = await this.client.users.info({ user: id });
      return [user?.profile?.display_name, user?.real_name, user?.name].find(Boolean) ?? id;
    },
  });
  #self: string | undefined;

  constructor(private readonly client: WebClient) {}

  /** Returns the user's display name, or their id if the lookup fails. */
  nameOf(user: string): Promise<string> {
    return this.#names.forceFetch(user).catch(() => user);
  }

  /** The bot's own user id. */
  async self(): Promise<string | undefined> {
    return (this.#self ??= (await withSurfaceErrors(this.client.auth.test())).user_id);
  }
}
