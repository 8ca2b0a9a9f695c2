import type { Adapter, KeyValueStore, RequestService, Log, SurfaceFactory } from "@jumpseat/core";
import { createClient, type SlackOptions } from "./client.ts";
import { SlackDirectory } from "./directory.ts";
import { ChannelMembership } from "./outbound/membership.ts";
import { SlackSurface } from "./outbound/surface.ts";

/** Returns the factory that creates a Slack surface for each run. All surfaces share one API client. */
export function slackSurfaces(options: SlackOptions, log: Log): SurfaceFactory {
  const client = createClient(options, log);
  const slack = {
    options,
    client,
    directory: new SlackDirectory(client),
    membership: new ChannelMembership(client),
    streamPause: { until: 0 },
    log,
  };
  return (request, run) => new SlackSurface(slack, request, run);
}

/** Imports the adapter lazily, because Bolt is slow to load and workers do not need it. */
export async function loadSlackAdapter(
  options: SlackOptions,
  requestService: RequestService,
  log: Log,
  kv: KeyValueStore,
): Promise<Adapter> {
  const { slackAdapter } = await import("./inbound/adapter.ts");
  return slackAdapter(options, requestService, log, kv);
}

export { assertTokensAccepted, checkAppToken, checkBotToken } from "./setup/check.ts";
export { newSlackAppUrl, slackManifest } from "./setup/manifest.ts";
