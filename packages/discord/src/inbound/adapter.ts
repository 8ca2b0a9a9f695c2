import { messageOf, MINUTE, sleep, SurfaceError, abortable } from "@jumpseat/core";
import type { Adapter, KeyValueStore, RequestService, Log, Task } from "@jumpseat/core";
import { ENDPOINT_PROBLEM, MESSAGE_CONTENT_BENEFITS, readApplication } from "../setup/application.ts";
import { DiscordApi, type DiscordOptions } from "../client.ts";
import { MAX_SUBCOMMANDS, registerCommands } from "../setup/commands.ts";
import { DiscordInteractionHandler } from "./interaction-handler.ts";
import { LoginThrottle } from "./login-throttle.ts";
import { DiscordMessageHandler } from "./message-handler.ts";
import { discordHistory, type DiscordSession } from "./missed-messages.ts";
import { connect } from "./socket.ts";

const isRefusal = (error: unknown): boolean => error instanceof SurfaceError && error.failure.kind === "refused";

/**
 * Creates the adapter that receives Discord requests. It stays connected until `stop`, reconnecting with exponential
 * backoff.
 */
export function discordAdapter(
  options: DiscordOptions,
  tasks: readonly Task[],
  requestService: RequestService,
  log: Log,
  kv: KeyValueStore,
): Adapter {
  const api = new DiscordApi(options, { waitOnRateLimit: true });
  const shared = {
    api,
    interactions: new DiscordInteractionHandler(api, tasks, requestService, kv),
    messages: new DiscordMessageHandler(api, requestService, kv),
    loginThrottle: new LoginThrottle(),
    log,
  };
  const stopping = new AbortController();
  let notReadyReason: string | undefined = "connecting";
  let failures = 0;
  let session: DiscordSession | undefined;
  let running: Promise<void> | undefined;

  function onConnectionError(latest: string | undefined): void {
    notReadyReason = latest;
    if (!latest) failures = 0;
  }

  /**
   * Reads the application and registers its commands. It uses only REST, so a bad token is detected without using one of
   * Discord's limited daily logins.
   */
  async function prepare(): Promise<{ bot: string; hasMessageContent: boolean }> {
    const { id, bot, hasMessageContent, hasEndpoint } = await readApplication(api);
    if (hasEndpoint) log.error({}, ENDPOINT_PROBLEM);
    try {
      if (await registerCommands(api, id, tasks)) log.info({}, "registered /copilot with Discord");
    } catch (err) {
      if (!isRefusal(err)) throw err;
      log.error({ err }, "could not register /copilot with Discord; mentions still work");
    }
    const unlisted = tasks.slice(MAX_SUBCOMMANDS).map(({ name }) => name);
    if (unlisted.length > 0) log.warn({ unlisted }, "Discord has no room for these subcommands; mentions offer them");
    if (!hasMessageContent) log.info({}, `Discord's Message Content intent is off. ${MESSAGE_CONTENT_BENEFITS}`);
    return { bot, hasMessageContent };
  }

  async function stayConnected(signal: AbortSignal, onConnected?: () => void): Promise<void> {
    const onSession = (latest: DiscordSession): void => {
      session = latest;
      onConnected?.();
    };
    for (;;) {
      try {
        await connect({ ...shared, ...(await abortable(prepare(), signal)), onConnectionError, onSession }, signal);
      } catch (error) {
        signal.throwIfAborted();
        const cause = error instanceof SurfaceError ? error.cause : error;
        notReadyReason = isRefusal(error) ? messageOf(error) : `cannot reach Discord: ${messageOf(cause)}`;
        log.error({ failures: ++failures }, notReadyReason);
      }
      await sleep(Math.min(250 * 2 ** failures, MINUTE), signal);
    }
  }

  return {
    platform: "discord",
    history: discordHistory(api, shared.messages, () => session),
    start: (onConnected) => void (running = stayConnected(stopping.signal, onConnected).catch(() => undefined)),
    notReadyReason: () => notReadyReason,
    async stop() {
      stopping.abort();
      await running;
    },
  };
}
