import type { Adapter, Desk, Log, SurfaceFactory, Task } from "@jumpseat/core";
import { Api, type DiscordOptions } from "./client.ts";
import { DiscordSurface } from "./surface.ts";

export function discordSurfaces(options: DiscordOptions): SurfaceFactory {
  const api = new Api(options, { waits: false });
  return (request, run) => new DiscordSurface(api, request, run);
}

/** discord.js is slow to load, and a worker has no use for it. */
export async function loadDiscordAdapter(
  options: DiscordOptions,
  commands: readonly Task[],
  desk: Desk,
  log: Log,
): Promise<Adapter> {
  const { discordAdapter } = await import("./adapter.ts");
  return discordAdapter(options, commands, desk, log);
}

export { checkDiscordToken } from "./check.ts";
export { discordManifest, NEW_DISCORD_APP_URL } from "./manifest.ts";
