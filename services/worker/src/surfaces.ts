import type { Settings } from "@jumpseat/config";
import type { Log } from "@jumpseat/core";
import { commentSurfaces } from "@jumpseat/github";
import type { Store } from "@jumpseat/store";
import type { Surfaces } from "./delivery/venue.ts";

/** A platform's libraries are loaded only where it is set up. */
export async function loadSurfaces(settings: Settings, { shelf, audit }: Store, log: Log): Promise<Surfaces> {
  const { slack, discord } = settings;
  return {
    discord: discord && (await import("@jumpseat/discord")).discordSurfaces(discord),
    slack: slack && (await import("@jumpseat/slack")).slackSurfaces(slack, log),
    github: commentSurfaces(settings.github, shelf, log, audit),
  };
}
