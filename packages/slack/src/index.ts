import type { Adapter, KeyValueStore, RequestService, Log } from "@jumpseat/core";
import type { SlackOptions } from "./client.ts";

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
export { slackSurfaces } from "./outbound/surfaces.ts";
export { slackTrial } from "./setup/trial.ts";
export { newSlackAppUrl, slackManifest } from "./setup/manifest.ts";
