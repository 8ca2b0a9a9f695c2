import { z } from "zod";
import type { HttpCall, HttpReply } from "../http.ts";
import { app } from "./app.ts";
import { applicationJson, commandJson, serversJson } from "./application.ts";
import { commandSchema, type DiscordCommand } from "./commands.ts";
import { contentSchema, postSchema } from "./content.ts";
import { type DiscordAttachment, type DiscordFileHost, readBody } from "./files.ts";
import type { FakeDiscordGateway } from "./gateway.ts";
import { CHANNEL, type DiscordMessage, type GuildState } from "./guild.ts";
import type { InteractionRegistry } from "./interactions.ts";
import type { DiscordRateLimiter } from "./rate-limiter.ts";
import { parseOrThrow, FakeDiscordError } from "./api-error.ts";
import { channelJson, messageJson, rolesJson, threadStarterJson, userJson } from "./payloads.ts";

export const API_PATH = "/api/v10";
const NONCE_MS = 2 * 60_000;
const DIRECT_MESSAGE_REFUSALS = {
  50007: "Cannot send messages to this user",
  50278: "Cannot send messages to this user due to having no mutual guilds",
} as const;

export interface FakeDiscordParts {
  guild: GuildState;
  gateway: FakeDiscordGateway;
  interactions: InteractionRegistry;
  files: DiscordFileHost;
  limiter: DiscordRateLimiter;
  commands: DiscordCommand[];
}

/** Receives the call, then the path segments that matched each `*`. Returning undefined sends status 204. */
type DiscordRoute = (
  call: { body: unknown; uploads: DiscordAttachment[]; query: URLSearchParams },
  ...ids: string[]
) => unknown;

const threadSchema = z.strictObject({ name: z.string().trim().min(1).max(100) });
const pageSchema = z.strictObject({
  limit: z.coerce.number().min(1).max(100).default(50),
  before: z.coerce.bigint().optional(),
});

function routesOf({ guild, gateway, interactions, files, commands }: FakeDiscordParts): Record<string, DiscordRoute> {
  const nonces = new Map<string, { message: DiscordMessage; at: number }>();
  const shape = (message: DiscordMessage) => messageJson(guild, message, gateway.messageContent);

  function own(channel: string, id: string): DiscordMessage {
    if (guild.accessChannel(channel).archived) throw new FakeDiscordError("Thread is archived");
    const message = guild.find(channel, id);
    if (!message.bot) throw new FakeDiscordError("Cannot edit a message authored by another user");
    return message;
  }

  return {
    "GET /gateway/bot": () => ({
      url: gateway.url,
      shards: 1,
      session_start_limit: { total: 1000, remaining: 1000 - gateway.logins.length, reset_after: 0, max_concurrency: 1 },
    }),
    "GET /users/@me": () => userJson(guild, app.id),
    "GET /users/@me/guilds": () => serversJson(guild),
    "GET /users/*": (_, id) => {
      if (!guild.names.has(id)) throw new FakeDiscordError("Unknown User");
      return userJson(guild, id);
    },
    "GET /guilds/*/roles": (_, id) => {
      if (id !== app.guild) throw new FakeDiscordError("Unknown Guild");
      return rolesJson(guild);
    },
    "GET /applications/@me": () => applicationJson(guild, gateway),
    [`GET /applications/${app.id}/commands`]: () => commands.map(commandJson),
    [`POST /applications/${app.id}/commands`]: ({ body }) => {
      const command = parseOrThrow(commandSchema, body);
      commands.splice(0, Infinity, ...commands.filter(({ name }) => name !== command.name), command);
      return commandJson(command);
    },

    "POST /interactions/*/*/callback": ({ body }, _id, token) => interactions.answer(token, body),
    [`POST /webhooks/${app.id}/*`]: ({ body }, token) => interactions.followUp(token, body),
    [`GET /webhooks/${app.id}/*/messages/@original`]: (_, token) => shape(interactions.original(token)),

    "POST /users/@me/channels": ({ body }) => {
      const { recipient_id: user } = parseOrThrow(z.strictObject({ recipient_id: z.string().regex(/^\d+$/) }), body);
      return channelJson(guild, guild.directWith(user));
    },
    "GET /channels/*": (_, id) => channelJson(guild, guild.accessChannel(id)),
    "PATCH /channels/*": ({ body }, id) => {
      const change = parseOrThrow(z.strictObject({ archived: z.boolean() }), body);
      return channelJson(guild, Object.assign(guild.accessChannel(id), change));
    },
    "DELETE /channels/*": (_, id) =>
      channelJson(guild, Object.assign(guild.accessChannel(id, "Manage Threads"), { deleted: true })),

    "GET /channels/*/messages": ({ query }, id) => {
      const { limit, before } = parseOrThrow(pageSchema, Object.fromEntries(query));
      if (!guild.allows(guild.accessChannel(id), "Read Message History")) return [];
      const older = guild.under(id).filter((message) => !before || BigInt(message.id) < before);
      const root = guild.messages.find((message) => message.id === id && message.channel !== id);
      const starter = root ? [threadStarterJson(guild, root, gateway.messageContent)] : [];
      return [...starter, ...older.map(shape)].slice(-limit).reverse();
    },
    "POST /channels/*/typing": (_, id) => void guild.typing.push(guild.accessChannel(id).id),
    "GET /channels/*/messages/*": (_, channel, id) =>
      shape(guild.find(guild.accessChannel(channel, "Read Message History").id, id)),
    "POST /channels/*/messages": ({ body, uploads }, id) => {
      const channel = guild.accessChannel(id);
      guild.accessChannel(id, channel.type === CHANNEL.thread ? "Send Messages in Threads" : "Send Messages");
      if (uploads.length > 0) guild.accessChannel(id, "Attach Files");
      if (channel.type === CHANNEL.forum) throw new FakeDiscordError("Cannot send messages in a non-text channel");
      const refusal = guild.closed.get(channel.recipient ?? "");
      if (refusal) throw new FakeDiscordError(DIRECT_MESSAGE_REFUSALS[refusal]);
      const { nonce, enforce_nonce: enforce, ...content } = parseOrThrow(postSchema, body);
      const earlier = nonce && enforce ? nonces.get(nonce) : undefined;
      if (earlier && performance.now() - earlier.at < NONCE_MS) return { ...shape(earlier.message), nonce };
      channel.archived = false;
      const attached = uploads.map((upload) => files.host(id, upload));
      const message = guild.post({ channel: id, user: app.id, files: attached }, content);
      if (nonce) nonces.set(nonce, { message, at: performance.now() });
      return { ...shape(message), nonce };
    },
    "PATCH /channels/*/messages/*": ({ body }, channel, id) => {
      const message = own(channel, id);
      guild.edit(message, parseOrThrow(contentSchema, body));
      return shape(message);
    },
    "DELETE /channels/*/messages/*": (_, channel, id) => void (own(channel, id).deleted = true),
    "POST /channels/*/messages/*/threads": ({ body }, parent, id) => {
      if (guild.accessChannel(parent, "Create Public Threads").type !== CHANNEL.text)
        throw new FakeDiscordError("Cannot execute action on this channel type");
      const { name } = parseOrThrow(threadSchema, body);
      guild.find(parent, id);
      if (guild.channels.has(id)) throw new FakeDiscordError("A thread has already been created for this message");
      return channelJson(guild, guild.add({ id, type: CHANNEL.thread, name, parent }));
    },
  };
}

export function restApi(parts: FakeDiscordParts): (call: HttpCall) => Promise<HttpReply> {
  const routes = Object.entries(routesOf(parts)).map(([name, route], index) => ({
    pattern: new RegExp(`^${name.replaceAll("*", "([^/]+)")}$`),
    bucket: `bucket${index}`,
    route,
  }));

  return async (call) => {
    const path = decodeURIComponent(call.path.slice(API_PATH.length));
    const requestLine = `${call.method} ${path}`;
    const webhook = /^\/webhooks\/[^/]+\/[^/]+/.exec(path)?.[0];
    const restriction = parts.limiter.restriction(webhook);
    if (restriction) return restriction;
    let limits: HttpReply = {};
    try {
      const found = routes.find(({ pattern }) => pattern.test(requestLine));
      if (!found) throw new FakeDiscordError("404: Not Found");
      const ids = found.pattern.exec(requestLine)?.slice(1) ?? [];
      // Interaction routes are authenticated by the token in their path, and are exempt from the bot's rate limits.
      if (!/^\/(?:interactions|webhooks)\//.test(path)) {
        if (call.headers.authorization !== `Bot ${app.token}`) throw new FakeDiscordError("401: Unauthorized");
        limits = parts.limiter.admit(found.bucket, ids[0] ?? "");
        if (limits.status) return limits;
      }
      const json = found.route({ ...(await readBody(call)), query: call.query }, ...ids);
      const success = path.endsWith("/threads") ? 201 : 200;
      return { ...limits, status: json === undefined ? 204 : success, json };
    } catch (error) {
      if (!(error instanceof FakeDiscordError)) throw error;
      if (webhook && error.status === 404) parts.limiter.missingWebhooks.add(webhook);
      return { ...limits, status: error.status, json: { message: error.message, code: error.code } };
    }
  };
}
