import type { Settings } from "@jumpseat/config";
import type { Adapter, Desk, Log } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";

/** A platform's libraries are loaded only where it is set up. */
export async function loadAdapters(settings: Settings, store: Store, desk: Desk, log: Log): Promise<Adapter[]> {
  const { slack } = settings;
  const adapters: Adapter[] = [];
  if (slack) adapters.push(await (await import("@jumpseat/slack")).loadSlackAdapter(slack, desk, log));
  return adapters;
}
