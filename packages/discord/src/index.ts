import type { Adapter, KeyValueStore, RequestService, Log, SurfaceFactory, Task } from "@jumpseat/core";
import { DiscordApi, type DiscordOptions } from "./client.ts";
import { InteractionWebhooks, type WebhookStore } from "./outbound/interactions.ts";
import { DiscordSurface } from "./outbound/surface.ts";

/** Returns the factory that creates a Discord surface for each run. All surfaces share one API client. */
export function discordSurfaces(options: DiscordOptions, kv: WebhookStore): SurfaceFactory {
  const api = new DiscordApi(options, { waitOnRateLimit: false });
  const webhooks = new InteractionWebhooks(api, kv);
  return (request, run) => new DiscordSurface(api, webhooks, request, run);
}

/** Imports the adapter lazily, because discord.js is slow to load and workers do not need it. */
export async function loadDiscordAdapter(
  options: DiscordOptions,
  commands: readonly Task[],
  requestService: RequestService,
  log: Log,
  kv: KeyValueStore,
): Promise<Adapter> {
  const { discordAdapter } = await import("./inbound/adapter.ts");
  return discordAdapter(options, commands, requestService, log, kv);
}

export { checkDiscordToken } from "./setup/check.ts";
export { discordManifest, NEW_DISCORD_APP_URL } from "./setup/manifest.ts";
export { discordTrial } from "./setup/trial.ts";
