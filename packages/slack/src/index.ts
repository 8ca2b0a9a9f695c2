import type { Adapter, Desk, Log, SurfaceFactory } from "@jumpseat/core";
import { createClient, type SlackOptions } from "./client.ts";
import { Directory } from "./directory.ts";
import { SlackSurface } from "./surface.ts";

export function slackSurfaces(options: SlackOptions, log: Log): SurfaceFactory {
  const client = createClient(options, log);
  const slack = { options, client, directory: new Directory(client), streamPause: { until: 0 }, log };
  return (request, run) => new SlackSurface(slack, request, run);
}

/** Bolt is slow to load, and a worker has no use for it. */
export async function loadSlackAdapter(options: SlackOptions, desk: Desk, log: Log): Promise<Adapter> {
  const { slackAdapter } = await import("./adapter.ts");
  return slackAdapter(options, desk, log);
}

export { checkAppToken, checkBotToken } from "./check.ts";
export { newSlackAppUrl, slackManifest } from "./manifest.ts";
