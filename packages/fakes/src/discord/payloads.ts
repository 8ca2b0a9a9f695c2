import { app, timeOf } from "./app.ts";
import { CHANNEL, type GuildChannel, type DiscordFile, type DiscordMessage, type GuildState } from "./guild.ts";

const MESSAGE = { default: 0, reply: 19, command: 20, threadStarter: 21 };
const REFERENCE = { reply: 0, forward: 1 };
const HAS_SNAPSHOT = 1 << 14;
const IS_COMPONENTS_V2 = 1 << 15;
const ROLE_DEFAULTS = {
  permissions: "0",
  position: 0,
  flags: 0,
  color: 0,
  colors: { primary_color: 0, secondary_color: null, tertiary_color: null },
  hoist: false,
  managed: false,
  mentionable: false,
  icon: null,
  unicode_emoji: null,
};

export function userJson(guild: GuildState, id: string): object {
  const username = guild.names.get(id) ?? `user${id.slice(-4)}`;
  return {
    id,
    username,
    global_name: null,
    discriminator: "0",
    avatar: null,
    flags: 0,
    public_flags: 0,
    primary_guild: null,
    ...(id === app.id && { bot: true }),
  };
}

export function channelJson(
  guild: GuildState,
  { id, type, name, parent, recipient, archived = false }: GuildChannel,
): object {
  // It may be the id of a deleted message.
  const last = { last_message_id: guild.messages.findLast(({ channel }) => channel === id)?.id ?? null };
  if (recipient) return { id, type, flags: 0, ...last, recipients: [userJson(guild, recipient)] };
  const common = { id, type, name, flags: 0, ...last, guild_id: app.guild, parent_id: parent ?? null };
  if (type !== CHANNEL.thread) return { ...common, position: 0 };
  const { length } = guild.under(id);
  return {
    ...common,
    owner_id: app.id,
    member_count: 1,
    message_count: length,
    total_message_sent: length,
    thread_metadata: { archived, locked: false, archive_timestamp: timeOf(id), auto_archive_duration: 1440 },
  };
}

export function rolesJson(guild: GuildState): { id: string }[] {
  const roles = [
    { id: app.guild, name: "@everyone" },
    { id: app.role, name: "Jumpseat", managed: true, tags: { bot_id: app.id } },
    ...[...guild.roles].map(([id, name]) => ({ id, name })),
  ];
  return roles.map((role) => ({ ...ROLE_DEFAULTS, ...role }));
}

export function guildJson(guild: GuildState): object {
  const live = (type: GuildChannel["type"]) =>
    [...guild.channels.values()]
      .filter((channel) => channel.type === type && !channel.deleted && !channel.archived)
      .map((channel) => channelJson(guild, channel));
  return {
    id: app.guild,
    name: "Acme",
    unavailable: false,
    roles: rolesJson(guild),
    members: [{ user: userJson(guild, app.id), roles: [app.role] }],
    channels: [...live(CHANNEL.text), ...live(CHANNEL.forum)],
    threads: live(CHANNEL.thread),
  };
}

export function attachmentJson({ name, mediaType, content, url }: DiscordFile, index: number): object {
  return { id: String(index + 1), filename: name, content_type: mediaType, size: content.length, url, proxy_url: url };
}

const idsIn = (content: string, pattern: RegExp): string[] => [...content.matchAll(pattern)].map(([, id = ""]) => id);

/** A reply mentions the author of the message that it replies to. Mentions inside embeds are not listed. */
function mentionedUsers({ content, replyTo }: DiscordMessage): string[] {
  return [...new Set([...idsIn(content, /<@!?(\d+)>/g), ...(replyTo && !replyTo.webhook ? [replyTo.user] : [])])];
}

/** Discord gives an id to each component that was sent without one. */
function numbered(rows: DiscordMessage["rows"]): object[] {
  let id = 0;
  return rows.map((row) => ({ ...row, id: ++id, components: row.components.map((one) => ({ ...one, id: ++id })) }));
}

/** The fields that a message shares with the snapshot of it in a forward. */
function snapshotJson(guild: GuildState, message: DiscordMessage, readable: boolean): object {
  const { content, files, embeds = [], layout, rows, replyTo, forward, answersCommand } = message;
  return {
    type: answersCommand ? MESSAGE.command : replyTo ? MESSAGE.reply : MESSAGE.default,
    content: readable ? content : "",
    attachments: readable ? files.map(attachmentJson) : [],
    embeds: readable ? embeds : [],
    components: readable ? (layout ?? numbered(rows)) : [],
    flags: message.flags | (layout ? IS_COMPONENTS_V2 : 0) | (forward ? HAS_SNAPSHOT : 0),
    timestamp: timeOf(message.id),
    edited_timestamp: message.editedAt ?? null,
    mentions: mentionedUsers(message).map((id) => userJson(guild, id)),
    mention_roles: [...new Set(idsIn(content, /<@&(\d+)>/g))],
  };
}

function referenceJson(type: number, { id, channel }: DiscordMessage): object {
  return { message_reference: { type, message_id: id, channel_id: channel } };
}

/**
 * Without the Message Content intent, a bot gets the content only of its own messages, DMs and mentions of it. That
 * applies separately to the message that a reply points at, which does not include a further one.
 */
export function messageJson(guild: GuildState, message: DiscordMessage, hasIntent: boolean, nested = false): object {
  const { id, channel, user, webhook, replyTo, forward } = message;
  const direct = guild.channels.get(channel)?.type === CHANNEL.direct;
  const readable = hasIntent || direct || message.bot || mentionedUsers(message).includes(app.id);
  return {
    ...snapshotJson(guild, message, readable),
    id,
    channel_id: channel,
    author: { ...userJson(guild, user), ...(webhook && { bot: true }) },
    pinned: false,
    tts: false,
    mention_everyone: /@(?:everyone|here)/.test(message.content),
    ...(webhook && { webhook_id: user }),
    ...(replyTo && referenceJson(REFERENCE.reply, replyTo)),
    ...(replyTo &&
      !nested && { referenced_message: replyTo.deleted ? null : messageJson(guild, replyTo, hasIntent, true) }),
    ...(forward && referenceJson(REFERENCE.forward, forward)),
    ...(forward && { message_snapshots: [{ message: snapshotJson(guild, forward, readable) }] }),
  };
}

/** The first message in a thread that was started on `root`. It has no content, and only points at that message. */
export function threadStarterJson(guild: GuildState, root: DiscordMessage, hasIntent: boolean): object {
  return {
    ...snapshotJson(guild, root, false),
    ...referenceJson(REFERENCE.reply, root),
    id: String(BigInt(root.id) + 1n),
    type: MESSAGE.threadStarter,
    channel_id: root.id,
    pinned: false,
    tts: false,
    mention_everyone: false,
    author: userJson(guild, root.user),
    referenced_message: root.deleted ? null : messageJson(guild, root, hasIntent, true),
  };
}
