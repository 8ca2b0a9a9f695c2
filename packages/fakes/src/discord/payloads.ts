import { app } from "./app.ts";
import { CHANNEL, type GuildChannel, type DiscordFile, type DiscordMessage, type GuildState } from "./guild.ts";

export function userJson(guild: GuildState, id: string): object {
  const username = guild.names.get(id) ?? `user${id.slice(-4)}`;
  return { id, username, global_name: null, discriminator: "0", avatar: null, ...(id === app.id && { bot: true }) };
}

export function channelJson(
  guild: GuildState,
  { id, type, name, parent, recipient, archived = false }: GuildChannel,
): object {
  if (recipient) return { id, type, recipients: [userJson(guild, recipient)] };
  const thread = type === CHANNEL.thread && { thread_metadata: { archived, locked: false } };
  return { id, type, name, guild_id: app.guild, parent_id: parent ?? null, ...thread };
}

export function guildJson(guild: GuildState): object {
  const live = (type: GuildChannel["type"]) =>
    [...guild.channels.values()]
      .filter((channel) => channel.type === type && !channel.deleted && !channel.archived)
      .map((channel) => channelJson(guild, channel));
  const role = { permissions: "0", colors: { primary_color: 0 } };
  return {
    id: app.guild,
    name: "Acme",
    unavailable: false,
    roles: [
      { ...role, id: app.guild, name: "@everyone" },
      { ...role, id: app.role, name: "Jumpseat", managed: true, tags: { bot_id: app.id } },
    ],
    members: [{ user: userJson(guild, app.id), roles: [app.role] }],
    channels: live(CHANNEL.text),
    threads: live(CHANNEL.thread),
  };
}

export function attachmentJson({ name, mediaType, content, url }: DiscordFile, index: number): object {
  return { id: String(index + 1), filename: name, content_type: mediaType, size: content.length, url };
}

/** Without the Message Content intent, a bot gets the content only of its own messages, DMs and mentions of it. */
export function messageJson(guild: GuildState, message: DiscordMessage, hasIntent: boolean): object {
  const idsOf = (pattern: RegExp) => [...message.content.matchAll(pattern)].map(([, id = ""]) => id);
  const users = idsOf(/<@!?(\d+)>/g);
  const direct = guild.channels.get(message.channel)?.type === CHANNEL.direct;
  const readable = hasIntent || direct || message.bot || users.includes(app.id);
  return {
    id: message.id,
    type: message.answersCommand ? 20 : 0,
    channel_id: message.channel,
    author: userJson(guild, message.user),
    content: readable ? message.content : "",
    attachments: readable ? message.files.map(attachmentJson) : [],
    components: message.rows,
    flags: message.flags,
    mentions: users.map((id) => userJson(guild, id)),
    mention_roles: idsOf(/<@&(\d+)>/g),
    mention_everyone: /@(?:everyone|here)/.test(message.content),
  };
}
