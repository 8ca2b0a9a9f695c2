import { AsyncEvent, messageOf, sleep, abortable, withTimeout, type Log } from "@jumpseat/core";
import { Client, Events, GatewayDispatchEvents, GatewayIntentBits as Intent, Options, Routes } from "discord.js";
import { restOptions, type DiscordApi } from "../client.ts";
import type { DiscordInteractionHandler } from "./interaction-handler.ts";
import type { LoginThrottle } from "./login-throttle.ts";
import type { DiscordMessageHandler } from "./message-handler.ts";
import type { DiscordSession, UsedChannel } from "./missed-messages.ts";
import { channelSchema, type GuildLookup } from "./places.ts";

const MAX_TIMER_MS = 2 ** 31 - 1;

interface DiscordConnectionDeps {
  api: DiscordApi;
  interactions: DiscordInteractionHandler;
  messages: DiscordMessageHandler;
  loginThrottle: LoginThrottle;
  bot: string;
  /**
   * Whether the application has the Message Content intent. Discord closes a connection that requests it without having
   * it.
   */
  hasMessageContent: boolean;
  onConnectionError: (notReadyReason: string | undefined) => void;
  /** Called for each new session. A resumed one does not count, because Discord sends it the events that it missed. */
  onSession: (session: DiscordSession) => void;
  log: Log;
}

/**
 * Connects to Discord's WebSocket and dispatches its events, resuming after interruptions. Rejects when the signal is
 * aborted or Discord ends the session permanently.
 */
export async function connect(connection: DiscordConnectionDeps, signal: AbortSignal): Promise<never> {
  const { api, interactions, messages, onConnectionError, log } = connection;
  let closed = false;
  const client = createClient(connection, () => closed);
  const lookup = createGuildLookup(client, connection);
  const inFlight = new Set<Promise<void>>();
  // Listen to raw events, because discord.js drops events from uncached channels, such as a first direct message.
  const receive = (event: GatewayDispatchEvents, kind: string, handle: (payload: unknown) => Promise<void>): void => {
    client.ws.on(event, (payload: unknown) => {
      if (closed) return;
      const handling = handle(payload)
        .catch((err: unknown) => log.warn({ err }, `could not answer a Discord ${kind}`))
        .finally(() => inFlight.delete(handling));
      inFlight.add(handling);
    });
  };
  receive(GatewayDispatchEvents.InteractionCreate, "interaction", (payload) => interactions.created(payload, lookup));
  receive(GatewayDispatchEvents.MessageCreate, "message", (payload) => messages.created(payload, lookup));
  receive(GatewayDispatchEvents.MessageUpdate, "message", (payload) => messages.updated(payload, lookup));

  const ended = new AsyncEvent();
  let reason = "";
  const connected = (): void => {
    onConnectionError(undefined);
    log.info({}, "connected to Discord");
  };
  client
    .on(Events.ShardReady, connected)
    .on(Events.ShardReady, () => connection.onSession({ lookup, usedChannels: () => usedChannels(client) }))
    .on(Events.ShardResume, connected)
    .on(Events.ShardReconnecting, () => onConnectionError("reconnecting"))
    .on(Events.ShardError, (error) => log.warn({}, `Discord's gateway: ${messageOf(error)}`))
    .on(Events.Error, (error) => log.warn({}, `Discord's client: ${messageOf(error)}`))
    .on(Events.ShardDisconnect, ({ code }) => {
      reason = `it closed the connection with code ${code}`;
      ended.set();
    });
  try {
    await abortable(client.login(api.options.token), signal);
    await ended.wait(MAX_TIMER_MS, signal);
    throw new Error(reason);
  } finally {
    closed = true;
    await Promise.all(inFlight);
    await withTimeout(1000, client.destroy()).catch(() => undefined);
  }
}

function createClient(
  { api, loginThrottle, bot, hasMessageContent }: DiscordConnectionDeps,
  isClosed: () => boolean,
): Client {
  const onlyTheBot = { maxSize: 0, keepOverLimit: ({ id }: { id: string }) => id === bot };
  return new Client({
    intents: [
      Intent.Guilds,
      Intent.GuildMessages,
      Intent.DirectMessages,
      ...(hasMessageContent ? [Intent.MessageContent] : []),
    ],
    rest: restOptions(api.options),
    // Only channels and roles are ever looked up, so the other caches are turned off.
    makeCache: Options.cacheWithLimits({
      MessageManager: 0,
      GuildEmojiManager: 0,
      GuildStickerManager: 0,
      GuildScheduledEventManager: 0,
      ThreadMemberManager: 0,
      VoiceStateManager: 0,
      GuildMemberManager: onlyTheBot,
      UserManager: onlyTheBot,
    }),
    ws: {
      buildIdentifyThrottler: () => ({
        // A client destroyed between two connection attempts keeps retrying. Block it, or it would log in alongside the
        // client that replaced it.
        waitForIdentify: (_shard, signal) => (isClosed() ? sleep(MAX_TIMER_MS, signal) : loginThrottle.wait(signal)),
      }),
    },
  });
}

function usedChannels({ channels }: Client): UsedChannel[] {
  return [...channels.cache.values()].flatMap((channel) => {
    if (channel.isDMBased() || !channel.isTextBased() || !channel.lastMessageId) return [];
    const { id, type, name, parentId, guildId, lastMessageId } = channel;
    return [{ id, type, name, parent_id: parentId, guild_id: guildId, last_message_id: lastMessageId }];
  });
}

function createGuildLookup({ guilds, channels }: Client, { api, bot }: DiscordConnectionDeps): GuildLookup {
  return {
    bot: (guild = "") => ({
      user: bot,
      role: guilds.cache.get(guild)?.roles.cache.find(({ tags }) => tags?.botId === bot)?.id,
    }),
    names:
      (guild = "") =>
      ({ kind, id }) => {
        const server = guilds.cache.get(guild);
        if (kind === "user") return server?.members.cache.get(id)?.displayName;
        return (kind === "role" ? server?.roles : server?.channels)?.cache.get(id)?.name;
      },
    async channel(id) {
      const known = channels.cache.get(id);
      if (known && !known.isDMBased()) return { id, type: known.type, name: known.name, parent_id: known.parentId };
      return channelSchema.parse(await api.get(Routes.channel(id)));
    },
  };
}
