import type { Log, SurfaceFactory } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { createClient, type SlackOptions } from "../client.ts";
import { SlackDirectory } from "../directory.ts";
import { ChannelMembership } from "./membership.ts";
import { SlackSurface } from "./surface.ts";

/** Returns the factory that creates a Slack surface for each run. All surfaces share one API client. */
export function slackSurfaces(
  options: SlackOptions,
  log: Log,
  client: WebClient = createClient(options, log),
): SurfaceFactory {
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
