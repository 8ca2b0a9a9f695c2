import { SECOND, SurfaceError } from "@jumpseat/core";
import { Routes } from "discord-api-types/v10";
import type { DiscordApi } from "../client.ts";

/** Discord shows the indicator for 10 s, or until the bot's next message. */
const RENEW_MS = 8 * SECOND;

/** Shows "Jumpseat is typing…" in a channel or thread, until the returned function is called. */
export function showTyping(api: DiscordApi, channel: string): () => void {
  const timer = setInterval(trigger, RENEW_MS).unref();
  const stop = (): void => clearInterval(timer);

  function trigger(): void {
    api.post(Routes.channelTyping(channel)).catch((error: unknown) => {
      // Discord bans an address that makes too many refused calls, so one is not repeated.
      if (error instanceof SurfaceError && error.failure.kind === "refused") stop();
    });
  }

  trigger();
  return stop;
}
