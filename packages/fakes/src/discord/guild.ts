import { app, idOf, nextId, pastId } from "./app.ts";
import { type FakeDiscordContent, partsOf, pingsIn, type ActionRow, SUPPRESS_EMBEDS } from "./content.ts";
import { FakeDiscordError } from "./api-error.ts";

export const CHANNEL = { text: 0, direct: 1, thread: 11, forum: 15 } as const;

export type FakeDiscordPermission =
  | "View Channel"
  | "Send Messages"
  | "Send Messages in Threads"
  | "Create Public Threads"
  | "Manage Threads"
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
  /** The URL at which the fake serves it. */
  url: string;
}

/** What a message can show besides its text and files. Embeds and components are in the format of Discord's API. */
export interface DiscordRichContent {
  embeds?: object[];
  /** Layout and content components, which take the place of text and embeds. */
  layout?: object[];
}

export interface DiscordMessage extends DiscordRichContent {
  id: string;
  /** The channel or the thread that it is in. */
  channel: string;
  user: string;
  /** Written by this app's bot. */
  bot: boolean;
  /** True for the public response to an interaction. */
  answersCommand?: boolean;
  /** Posted through a webhook, whose id and name stand in for the author's. */
  webhook?: boolean;
  /** The message that this one replies to. */
  replyTo?: DiscordMessage;
  /** A copy of the message that this one forwards, as it was at the time. */
  forward?: DiscordMessage;
  editedAt?: string;
  /** The full content, including step lines and the footer. */
  content: string;
  /** The content without its step lines and its footer. */
  text: string;
  footer: string;
  steps: string;
  /** The buttons' labels. */
  buttons: string[];
  rows: ActionRow[];
  flags: number;
  files: DiscordFile[];
  /** Every text that the message has had, with the `performance.now()` of its arrival. */
  versions: { text: string; at: number }[];
  deleted: boolean;
}

type NewDiscordMessage = DiscordRichContent &
  Pick<DiscordMessage, "channel" | "user" | "answersCommand" | "webhook" | "replyTo" | "forward"> & {
    files?: DiscordFile[];
    ageMs?: number;
    id?: string;
  };

/** The fake's state: the channels and messages of one server and of the bot's direct messages. */
export class GuildState {
  /** The bot has been added to the server. */
  hasBot = true;
  readonly channels = new Map<string, GuildChannel>();
  readonly messages: DiscordMessage[] = [];
  readonly ephemeral: { user: string; channel: string; text: string }[] = [];
  readonly pings: string[] = [];
  readonly unfurled: string[] = [];
  readonly names = new Map([[app.id, "Jumpseat"]]);
  /** The names of the server's roles by id, besides the bot's own and @everyone. */
  readonly roles = new Map<string, string>();
  /** The channel or thread of each typing indicator that the bot triggered. */
  readonly typing: string[] = [];
  /** Each as `<channel id> <permission>`. */
  readonly denied = new Set<string>();
  /** The users who have disabled direct messages, with the code of Discord's refusal. */
  readonly closed = new Map<string, 50007 | 50278>();
  /** The invitation does not ask for Manage Threads. */
  managesThreads = false;
  onChannel?: (channel: GuildChannel) => void;
  onMessage?: (event: "MESSAGE_CREATE" | "MESSAGE_UPDATE", message: DiscordMessage) => void;
  onRole?: (id: string) => void;

  add(channel: GuildChannel): GuildChannel {
    const known = this.channels.get(channel.id);
    if (known) return known;
    this.channels.set(channel.id, channel);
    this.onChannel?.(channel);
    return channel;
  }

  /** Finds a channel or thread by name or id, and creates a text channel if there is none. */
  named(name: string): GuildChannel {
    return this.add({ id: idOf(name), type: CHANNEL.text, name: name.toLowerCase() });
  }

  directWith(user: string): GuildChannel {
    return this.add({ id: idOf(`direct ${user}`), type: CHANNEL.direct, recipient: user });
  }

  /**
   * Returns a channel if the bot can see it and has the permissions in `needs`, and otherwise throws Discord's error. A
   * thread inherits its parent's permissions, and is unknown once its parent is deleted.
   */
  accessChannel(id: string, ...needs: FakeDiscordPermission[]): GuildChannel {
    const channel = this.channels.get(id);
    if (!channel || channel.deleted) throw new FakeDiscordError("Unknown Channel");
    if (channel.parent) this.accessChannel(channel.parent);
    if (!this.allows(channel, "View Channel")) throw new FakeDiscordError("Missing Access");
    if (!needs.every((need) => this.allows(channel, need))) throw new FakeDiscordError("Missing Permissions");
    return channel;
  }

  allows({ id, parent = id }: GuildChannel, permission: FakeDiscordPermission): boolean {
    if (permission === "Manage Threads") return this.managesThreads;
    return !this.denied.has(`${parent} ${permission}`);
  }

  /** The undeleted messages of a channel or thread, oldest first. */
  under(channel: string): DiscordMessage[] {
    return this.messages.filter((message) => message.channel === channel && !message.deleted);
  }

  find(channel: string, id: string): DiscordMessage {
    const message = this.under(channel).find((candidate) => candidate.id === id);
    if (!message) throw new FakeDiscordError("Unknown Message");
    return message;
  }

  post({ files = [], ageMs, id, ...origin }: NewDiscordMessage, content: FakeDiscordContent): DiscordMessage {
    const message: DiscordMessage = {
      ...origin,
      ...partsOf(""),
      id: id ?? (ageMs ? pastId(ageMs) : nextId()),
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
    this.onMessage?.("MESSAGE_CREATE", message);
    return message;
  }

  edit(message: DiscordMessage, body: FakeDiscordContent): void {
    this.write(message, body);
    message.editedAt = new Date().toISOString();
    this.onMessage?.("MESSAGE_UPDATE", message);
  }

  /** Finds a message that a test refers to, in any channel. */
  byId(id: string): DiscordMessage {
    const message = this.messages.find((candidate) => candidate.id === id);
    if (!message) throw new Error(`The fake Discord has no message ${id}.`);
    return message;
  }

  /**
   * Applies a post or an edit. Omitted fields keep their values, except `allowed_mentions`, which is not remembered.
   */
  write(message: DiscordMessage, body: FakeDiscordContent): void {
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
