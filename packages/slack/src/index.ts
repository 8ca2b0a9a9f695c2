import type { Adapter, Log, Submit, SurfaceFactory } from "@jumpseat/core";
import { createClient, type SlackOptions } from "./client.ts";
import { SlackSurface } from "./surface.ts";

export function slackSurfaces(options: SlackOptions, log: Log): SurfaceFactory {
  const client = createClient(options, log);
  return (request) => new SlackSurface(client, request);
}

/** Bolt is slow to load, and a worker has no use for it. */
export async function loadSlackAdapter(options: SlackOptions, submit: Submit, log: Log): Promise<Adapter> {
  const { slackAdapter } = await import("./adapter.ts");
  return slackAdapter(options, submit, log);
}
