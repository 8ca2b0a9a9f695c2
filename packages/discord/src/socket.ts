import { Bell, messageOf, sleep, until, within, type Log } from "@jumpseat/core";
import { Client, Events, GatewayDispatchEvents, GatewayIntentBits as Intent, Options, Routes } from "discord.js";
import { restOptions, type Api } from "./client.ts";
import type { Dispatch, Surroundings } from "./dispatch.ts";
import type { Logins } from "./logins.ts";
import { channelSchema } from "./requests.ts";

const FOR_EVER = 2 ** 31 - 1;

export interface Connection {
  api: Api;
  dispatch: Dispatch;
  logins: Logins;
  bot: string;
  /** The application has the Message Content intent. Asking for it otherwise ends the connection. */
  readsMessages: boolean;
  onTrouble: (trouble: string | undefined) => void;
  log: Log;
}

/** Stays connected, and resumes after a break, until the signal is aborted or Discord ends the session for good. */
export async function connect(connection: Connection, signal: AbortSignal): Promise<never> {
  const { api, dispatch, onTrouble, log } = connection;
  let closed = false;
  const client = createClient(connection, () => closed);
  const surroundings = surroundingsOf(client, connection);
  const inHand = new Set<Promise<void>>();
  const receive = (kind: "interaction" | "message") => (payload: unknown) => {
    if (closed) return;
    const handling = dispatch[kind](payload, surroundings)
      .catch((err: unknown) => log.warn({ err }, `could not answer a Discord ${kind}`))
      .finally(() => inHand.delete(handling));
    inHand.add(handling);
  };
  // Raw events, since the library drops those from a channel that it has not cached, such as a first direct message.
  client.ws.on(GatewayDispatchEvents.InteractionCreate, receive("interaction"));
  client.ws.on(GatewayDispatchEvents.MessageCreate, receive("message"));

  const ended = new Bell();
  let reason = "";
  const connected = (): void => {
    onTrouble(undefined);
    log.info({}, "connected to Discord");
  };
  client
    .on(Events.ShardReady, connected)
    .on(Events.ShardResume, connected)
    .on(Events.ShardReconnecting, () => onTrouble("reconnecting"))
    .on(Events.ShardError, (error) => log.warn({}, `Discord's gateway: ${messageOf(error)}`))
    .on(Events.Error, (error) => log.warn({}, `Discord's client: ${messageOf(error)}`))
    .on(Events.ShardDisconnect, ({ code }) => {
      reason = `it closed the connection with code ${code}`;
      ended.ring();
    });
  try {
    await until(client.login(api.options.token), signal);
    await ended.wait(FOR_EVER, signal);
    throw new Error(reason);
  } finally {
    closed = true;
    await Promise.all(inHand);
    await within(1000, client.destroy()).catch(() => undefined);
  }
}

function createClient({ api, logins, bot, readsMessages }: Connection, isClosed: () => boolean): Client {
  const onlyTheBot = { maxSize: 0, keepOverLimit: ({ id }: { id: string }) => id === bot };
  return new Client({
    intents: [
      Intent.Guilds,
      Intent.GuildMessages,
      Intent.DirectMessages,
      ...(readsMessages ? [Intent.MessageContent] : []),
    ],
    rest: restOptions(api.options),
    // Only channels and roles are ever looked up.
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
        // A client that is destroyed between two tries goes on trying, and must not log in beside its successor.
        waitForIdentify: (_shard, signal) => (isClosed() ? sleep(FOR_EVER, signal) : logins.wait(signal)),
      }),
    },
  });
}

function surroundingsOf({ guilds, channels }: Client, { api, bot }: Connection): Surroundings {
  return {
    names: (guild = "") => ({
      user: bot,
      role: guilds.cache.get(guild)?.roles.cache.find(({ tags }) => tags?.botId === bot)?.id,
    }),
    async channel(id) {
      const known = channels.cache.get(id);
      if (known && !known.isDMBased()) return { id, type: known.type, parent_id: known.parentId };
      return channelSchema.parse(await api.get(Routes.channel(id)));
    },
  };
}
