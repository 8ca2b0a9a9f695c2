import type { Settings } from "@jumpseat/config";
import type { Adapter, RequestService, Log } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { COMMANDS, recordRemovedIssue } from "@jumpseat/tasks";

/** Creates an adapter for each configured platform. Imports are lazy, so unused platforms' libraries are not loaded. */
export async function loadAdapters(
  settings: Settings,
  store: Store,
  requestService: RequestService,
  log: Log,
): Promise<Adapter[]> {
  const { slack, discord, webhookSecret } = settings;
  const adapters: Adapter[] = [];
  if (slack)
    adapters.push(await (await import("@jumpseat/slack")).loadSlackAdapter(slack, requestService, log, store.kv));
  if (discord)
    adapters.push(
      await (await import("@jumpseat/discord")).loadDiscordAdapter(discord, COMMANDS, requestService, log, store.kv),
    );
  if (webhookSecret)
    adapters.push(
      (await import("@jumpseat/github")).webhookAdapter(webhookSecret, settings, store, requestService, log, {
        onIssueRemoved: (issue) => recordRemovedIssue(store.kv, issue),
        onPullActivity: (activity) => store.watches.wake(activity),
      }),
    );
  return adapters;
}
