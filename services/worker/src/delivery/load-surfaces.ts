import type { Settings } from "@jumpseat/config";
import type { Log } from "@jumpseat/core";
import { commentSurfaces } from "@jumpseat/github";
import type { Store } from "@jumpseat/store";
import type { SurfaceFactories } from "./run-delivery.ts";

/**
 * Creates a surface factory for each configured platform. Slack and Discord are imported only if they are configured.
 */
export async function loadSurfaces(settings: Settings, { kv, audit }: Store, log: Log): Promise<SurfaceFactories> {
  const { slack, discord } = settings;
  return {
    discord: discord && (await import("@jumpseat/discord")).discordSurfaces(discord, kv),
    slack: slack && (await import("@jumpseat/slack")).slackSurfaces(slack, log),
    github: commentSurfaces(settings.github, kv, log, audit),
  };
}
