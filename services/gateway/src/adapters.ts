import type { Settings } from "@jumpseat/config";
import type { Adapter, Desk, Log } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { COMMANDS } from "@jumpseat/tasks";

/** A platform's libraries are loaded only where it is set up. */
export async function loadAdapters(settings: Settings, store: Store, desk: Desk, log: Log): Promise<Adapter[]> {
  const { slack, discord, webhookSecret } = settings;
  const adapters: Adapter[] = [];
  if (slack) adapters.push(await (await import("@jumpseat/slack")).loadSlackAdapter(slack, desk, log));
  if (discord)
    adapters.push(await (await import("@jumpseat/discord")).loadDiscordAdapter(discord, COMMANDS, desk, log));
  if (webhookSecret)
    adapters.push((await import("@jumpseat/github")).webhookAdapter(webhookSecret, settings, store, desk, log));
  return adapters;
}
