import { MINUTE } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { LRUCache } from "lru-cache";
import { withSurfaceErrors } from "../failures.ts";

/** Who is who in the workspace, asked only when needed and then remembered. */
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

  /** The id will do where Slack gives no name. */
  nameOf(user: string): Promise<string> {
    return this.#names.forceFetch(user).catch(() => user);
  }

  /** The bot's own user id. */
  async self(): Promise<string | undefined> {
    return (this.#self ??= (await withSurfaceErrors(this.client.auth.test())).user_id);
  }
}
