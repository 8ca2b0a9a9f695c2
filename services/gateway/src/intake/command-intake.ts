import type { Settings } from "@jumpseat/config";
import { JumpseatError, type CommandIntake, type Log } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { createRequestService } from "./request-service.ts";
import { routeMessage } from "./route-message.ts";

/** Creates the intake for the commands that a conversation runs. It routes and admits them as it does typed text. */
export function createCommandIntake(settings: Settings, store: Store, log: Log): CommandIntake {
  return {
    parse(request) {
      const route = routeMessage(request, {}, settings.access);
      if (route.action !== "start") throw new JumpseatError("usage", "That is not a command.");
      return route.command;
    },
    submit: (request, consoleUrl) =>
      createRequestService({ ...settings, publicUrl: consoleUrl ?? settings.publicUrl }, store, log).submit(request),
  };
}
