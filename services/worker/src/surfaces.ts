import type { Settings } from "@jumpseat/config";
import type { Log, Shelf } from "@jumpseat/core";
import type { Workbench } from "./execution.ts";

/** A platform's libraries are loaded only where it is set up. */
export async function loadSurfaces(settings: Settings, shelf: Shelf, log: Log): Promise<Workbench["surfaces"]> {
  const { slack } = settings;
  return {
    slack: slack && (await import("@jumpseat/slack")).slackSurfaces(slack, log),
  };
}
