import { app, idOf, nextId } from "./app.ts";
import { type DiscordContent, partsOf, pingsIn, type ActionRow, SUPPRESS_EMBEDS } from "./content.ts";
import { FakeDiscordError } from "./api-error.ts";

export const CHANNEL = { text: 0, direct: 1, thread: 11 } as const;

export type DiscordPermission =
  | "View Channel"
  | "Send Messages"
  | "Send Messages in Threads"
  | "Create Public Threads"
  | "Attach Files"
  | "Read Message History";

export interface GuildChannel {
  id: string;
  type: (typeof CHANNEL)[keyof typeof CHANNEL];
  name?: string;
  parent?: string;
  recipient?: string;
  archived?: boolean;
  deleted?: boolean;
}

export interface DiscordFile {
  channel: string;
  name: string;
  mediaType: string;
  content: Buffer;
  /** Where the stand-in serves it. */
  url: string;
}

export interface DiscordMessage {
  id: string;
  /** The channel or the thread that it is in. */
  channel: string;
  user: string;
  /** Written by this app's bot. */
  bot: boolean;
  /** It is the public answer to an interaction. */
  answersCommand?: boolean;
  /** As it was sent. */
  content: string;
  /** The content without its step lines and its footer. */
  text: string;
  footer: string;
  steps: string;
  /** The labels. */
  buttons: string[];
  rows: ActionRow[];
  flags: number;
  files: DiscordFile[];
  /** Every text that the message has had, with the `performance.now()` of its arrival. */
  versions: { text: string; at: number }[];
  deleted: boolean;
}

type NewDiscordMessage = Pick<DiscordMessage, "channel" | "user" | "answersCommand"> & { files?: DiscordFile[] };

/** One server and the bot's direct messages: the channels, and what was said in them. */
export class GuildState {
  /** The bot has been added to the server. */
  hasBot = true;
  readonly channels = new Map<string, GuildChannel>();
  readonly messages: DiscordMessage[] = [];
  readonly ephemeral: { user: string; channel: string; text: string }[] = [];
  readonly pings: string[] = [];
  readonly unfurled: string[] = [];
  readonly names = new Map([[app.id, "Jumpseat"]]);
  /** Each as `<channel id> <permission>`. */
  readonly denied = new Set<string>();
  /** The users who take no direct messages. */
  readonly closed = new Set<string>();
  onChannel?: (channel: GuildChannel) => void;
  onPost?: (message: DiscordMessage) => void;

  add(channel: GuildChannel): GuildChannel {
    const known = this.channels.get(channel.id);
    if (known) return known;
    this.channels.set(channel.id, channel);
    this.onChannel?.(channel);
    return channel;
  }

  /** The channel or thread of that name or id. One that is new is a text channel. */
  named(name: string): GuildChannel {
    return this.add({ id: idOf(name), type: CHANNEL.text, name: name.toLowerCase() });
  }

  directWith(user: string): GuildChannel {
    return this.add({ id: idOf(`direct ${user}`), type: CHANNEL.direct, recipient: user });
  }

  /** The channel as the bot finds it. A thread has its parent's permissions, and goes when its parent does. */
  accessChannel(id: string, ...needs: DiscordPermission[]): GuildChannel {
    const channel = this.channels.get(id);
    if (!channel || channel.deleted) throw new FakeDiscordError("Unknown Channel");
    if (channel.parent) this.accessChannel(channel.parent);
    if (!this.allows(channel, "View Channel")) throw new FakeDiscordError("Missing Access");
    if (!needs.every((need) => this.allows(channel, need))) throw new FakeDiscordError("Missing Permissions");
    return channel;
  }

  allows({ id, parent = id }: GuildChannel, permission: DiscordPermission): boolean {
    return !this.denied.has(`${parent} ${permission}`);
  }

  /** The live messages of a channel or a thread, oldest first. */
  under(channel: string): DiscordMessage[] {
    return this.messages.filter((message) => message.channel === channel && !message.deleted);
  }

  find(channel: string, id: string): DiscordMessage {
    const message = this.under(channel).find((candidate) => candidate.id === id);
    if (!message) throw new FakeDiscordError("Unknown Message");
    return message;
  }

  post({ files = [], ...origin }: NewDiscordMessage, content: DiscordContent): DiscordMessage {
    const message: DiscordMessage = {
      ...origin,
      ...partsOf(""),
      id: nextId(),
      bot: origin.user === app.id,
      content: "",
      buttons: [],
      rows: [],
      flags: 0,
      files,
      versions: [],
      deleted: false,
    };
    this.write(message, content);
    this.messages.push(message);
    this.onPost?.(message);
    return message;
  }

  /** What the body leaves out stays as it is, except for `allowed_mentions`. */
  write(message: DiscordMessage, body: DiscordContent): void {
    const { content = message.content, components: rows = message.rows, flags = message.flags } = body;
    if (message.bot && !content.trim() && rows.length + message.files.length === 0)
      throw new FakeDiscordError("Cannot send an empty message");
    const buttons = rows.flatMap((row) => row.components.map(({ label }) => label));
    Object.assign(message, partsOf(content.trim()), { content: content.trim(), rows, buttons, flags });
    message.versions.push({ text: message.text, at: performance.now() });
    if (!message.bot) return;
    this.pings.push(...pingsIn({ ...body, content }));
    if (!(flags & SUPPRESS_EMBEDS) && /(?<!<)https?:\/\//.test(content)) this.unfurled.push(message.id);
  }
}
