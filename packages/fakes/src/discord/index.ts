import { serve, type FakeServer } from "../http.ts";
import { app, idOf } from "./app.ts";
import type { DiscordCommand } from "./commands.ts";
import { DiscordFileHost } from "./files.ts";
import { FakeDiscordGateway } from "./gateway.ts";
import { CHANNEL, type DiscordFile, type DiscordMessage, type FakeDiscordPermission, GuildState } from "./guild.ts";
import { InteractionRegistry } from "./interactions.ts";
import { type DiscordUserActions, userActions } from "./user-actions.ts";
import { DiscordRateLimiter } from "./rate-limiter.ts";
import { API_PATH, type FakeDiscordParts, restApi } from "./rest.ts";

interface FakeDiscord extends FakeServer, DiscordUserActions {
  readonly botUserId: string;
  readonly botRoleId: string;
  /** The ids of the default channel, C1, and of the default user, U1. */
  readonly channel: string;
  readonly user: string;
  /** Maps a test name such as `U2` or `C10` to its numeric id. */
  idOf: (name: string) => string;
  /** The environment variables that point the service at this fake. */
  env: () => Record<string, string>;
  /** Whether to enforce rate limits: 5 calls in 5 s for each route and channel, and 50 a second overall. */
  rateLimits: boolean;
  /** Whether the application has the Message Content intent. Default: true. */
  messageContent: boolean;
  readonly commands: DiscordCommand[];
  /** The intents of each login. */
  readonly logins: number[];
  readonly connections: number;
  /** Disconnects all clients. A close code ends their sessions; without one, they can resume and get missed events. */
  dropSockets: (code?: number) => void;
  /** Expires the tokens of all interactions so far, as if 15 minutes had passed. */
  expireInteractions: () => void;

  /** Returns the channel's id. Sending a message to an unknown channel also creates it. */
  addChannel: (name: string) => string;
  /** Returns the forum's id. */
  addForum: (name: string) => string;
  /** The threads that are neither archived nor deleted. */
  activeThreads: () => string[];
  /** Returns the role's id. */
  addRole: (name: string) => string;
  deleteChannel: (id: string) => void;
  archiveThread: (id: string) => void;
  /** Revokes one of the bot's permissions in a channel and its threads. */
  deny: (channel: string, permission: FakeDiscordPermission) => void;
  grantManageThreads: () => void;
  setInteractionsEndpoint: (url: string) => void;
  /** Discord refuses with either code. Default: 50278. */
  closeDirectMessages: (user: string, code?: 50007 | 50278) => void;
  /** Removes the bot from the server. This affects only `GET /users/@me/guilds`. */
  removeBot: () => void;

  /** Everyone's messages, oldest first, deleted ones included. */
  readonly messages: DiscordMessage[];
  readonly ephemeral: GuildState["ephemeral"];
  /** The mentions that `allowed_mentions` let through, in each version of each of the bot's messages. */
  readonly pings: string[];
  /** The id of each of the bot's messages that had a link and left embeds on. */
  readonly unfurled: string[];
  /** The channel or thread of each typing indicator that the bot triggered. */
  readonly typing: string[];
  /** What the bot has uploaded. */
  readonly files: DiscordFile[];
  /** The bot's undeleted messages in a thread, without uploads and without its answers to interactions. */
  replies: (threadId: string) => DiscordMessage[];
  /** The bot's undeleted messages in a channel itself. */
  roots: (channel: string) => DiscordMessage[];
  /** `replies` for a user's direct messages. */
  directReplies: (user: string) => DiscordMessage[];
  deleteMessage: (id: string) => void;
}

export async function startDiscord({
  rateLimits = true,
  publicUrl,
}: { rateLimits?: boolean; publicUrl?: string } = {}): Promise<FakeDiscord> {
  const guild = new GuildState();
  const gateway = new FakeDiscordGateway(guild);
  const interactions = new InteractionRegistry(guild, gateway);
  const limiter = new DiscordRateLimiter(rateLimits);
  const files: DiscordFileHost = new DiscordFileHost(() => http.url);
  const parts: FakeDiscordParts = { guild, gateway, interactions, limiter, files, commands: [] };
  const api = restApi(parts);
  const http = await serve((call) => (call.path.startsWith(API_PATH) ? api(call) : files.serve(call)), publicUrl);
  gateway.listen(http.server, http.url);

  const roots = (channel: string) => guild.under(idOf(channel)).filter(({ bot }) => bot);
  const replies = (thread: string) => roots(thread).filter((one) => one.files.length === 0 && !one.answersCommand);

  return {
    ...http,
    ...userActions(parts),
    get delayMs() {
      return http.delayMs;
    },
    set delayMs(ms) {
      http.delayMs = ms;
    },
    get rateLimits() {
      return limiter.enabled;
    },
    set rateLimits(enabled) {
      limiter.enabled = enabled;
    },
    get messageContent() {
      return gateway.messageContent;
    },
    set messageContent(granted) {
      gateway.messageContent = granted;
    },
    get connections() {
      return gateway.connections;
    },
    get files() {
      return guild.messages.flatMap((message) => (message.bot ? message.files : []));
    },
    botUserId: app.id,
    botRoleId: app.role,
    channel: guild.named("C1").id,
    user: idOf("U1"),
    idOf,
    env: () => ({ DISCORD_API_URL: `${http.url}/api`, DISCORD_TOKEN: app.token }),
    commands: parts.commands,
    logins: gateway.logins,
    dropSockets: (code) => gateway.drop(code),
    expireInteractions: () => interactions.expire(),
    addChannel: (name) => guild.named(name).id,
    addForum: (name) => guild.add({ id: idOf(name), type: CHANNEL.forum, name }).id,
    activeThreads: () =>
      [...guild.channels.values()].filter((one) => one.parent && !one.archived && !one.deleted).map(({ id }) => id),
    addRole(name) {
      const id = idOf(`role ${name}`);
      guild.roles.set(id, name);
      guild.onRole?.(id);
      return id;
    },
    deleteChannel: (id) => void (guild.named(id).deleted = true),
    archiveThread: (id) => void (guild.accessChannel(id).archived = true),
    deny: (channel, permission) => void guild.denied.add(`${idOf(channel)} ${permission}`),
    closeDirectMessages: (user, code = 50278) => void guild.closed.set(idOf(user), code),
    grantManageThreads: () => void (guild.managesThreads = true),
    setInteractionsEndpoint: (url) => void (gateway.interactionsEndpoint = url),
    removeBot: () => void (guild.hasBot = false),
    messages: guild.messages,
    ephemeral: guild.ephemeral,
    pings: guild.pings,
    unfurled: guild.unfurled,
    typing: guild.typing,
    replies,
    roots,
    directReplies: (user) => replies(guild.directWith(idOf(user)).id),
    deleteMessage: (id) => void (guild.byId(id).deleted = true),
    close() {
      gateway.close();
      return http.close();
    },
  };
}
