import { app } from "./app.ts";
import { type ParsedBlock, type FakeSlackContent, markdownOf, pingsIn, render } from "./content.ts";

export interface SlackChannel {
  id: string;
  /** Default: the id in lower case. */
  name?: string;
  private?: boolean;
  /** Whether the bot is in the channel. Default: true. */
  member?: boolean;
  /** Shared with another organization. */
  shared?: boolean;
  archived?: boolean;
}

export interface SlackMessage {
  channel: string;
  ts: string;
  thread?: string;
  user: string;
  /** Written by this app's bot. Another app's message has only a `botId`. */
  bot: boolean;
  botId?: string;
  /** The markdown and section blocks, or the `text` field where there are none. */
  text: string;
  /** The `text` field, which notifications show. */
  fallback: string;
  footer: string;
  /** The step lines, or a stream's task titles, one to a line. */
  steps: string;
  /** The buttons' labels. */
  buttons: string[];
  streaming: boolean;
  /** Slack ended the stream itself, which users see as an error. */
  expired?: true;
  /** The files, as the API describes them. */
  files?: Record<string, unknown>[];
  blocks: ParsedBlock[];
  metadata?: Record<string, unknown>;
  /** Fields of a message from a person or another app, such as `attachments`, which the API returns unchanged. */
  extra?: Record<string, unknown>;
  /** Every text that the message has had, with the `performance.now()` of its arrival. */
  versions: { text: string; at: number }[];
  deleted: boolean;
}

export interface EphemeralMessage {
  user: string;
  channel: string;
  text: string;
}

export interface SlackModal {
  id: string;
  callback_id?: string;
  private_metadata: string;
  blocks: { type: string; block_id?: string; element?: { type: string; action_id: string } }[];
}

/** Receives the message that was posted, edited or deleted, or undefined for an ephemeral message. */
export type ChangeListener = (message?: SlackMessage) => void;

type NewSlackMessage = Pick<SlackMessage, "channel" | "thread" | "user" | "botId" | "metadata" | "files" | "extra"> & {
  streaming?: boolean;
};

/** The fake's channels and messages. It does no validation; the API methods do that. */
export class SlackState {
  readonly messages: SlackMessage[] = [];
  readonly ephemeral: EphemeralMessage[] = [];
  readonly pings: string[] = [];
  readonly unfurled: string[] = [];

  /** Display names by user id. */
  readonly names = new Map<string, string>();
  readonly timeZones = new Map<string, string>();
  /** User groups' handles by id. */
  readonly groups = new Map<string, string>();
  /** The bot's status in each thread, by the root's ts. */
  readonly statuses = new Map<string, string>();
  /** The user and the expiry of each unused `trigger_id`. */
  readonly triggers = new Map<string, { user: string; expires: number }>();
  /** Each user's open modal. */
  readonly modals = new Map<string, SlackModal>();
  /** The text of each user's Home tab. */
  readonly homes = new Map<string, string>();
  /** When set, these are reported in each response's `x-oauth-scopes` header. Unset, the app has every scope. */
  scopes?: string[];
  /** Whether a stream may start. */
  streaming = true;

  readonly #channels = new Map<string, SlackChannel>();
  readonly #byTs = new Map<string, SlackMessage>();
  /** Replies under their root's ts, and top-level messages under their channel's id. */
  readonly #byParent = new Map<string, SlackMessage[]>();
  readonly #listeners = new Set<ChangeListener>();
  #lastMicrosecond = 0;

  hasScope(scope: string): boolean {
    return this.scopes?.includes(scope) ?? true;
  }

  expire(message: SlackMessage): void {
    if (message.streaming) Object.assign(message, { streaming: false, expired: true });
  }

  addChannel(channel: SlackChannel): void {
    this.#channels.set(channel.id, channel);
  }

  channel(id: string): Required<SlackChannel> | undefined {
    const channel = this.#channels.get(id) ?? (/^(?:C|D[UW])/.test(id) ? { id } : undefined);
    return (
      channel && { name: id.toLowerCase(), private: false, member: true, shared: false, archived: false, ...channel }
    );
  }

  /** The channels that have been configured or posted in. */
  channels(): Required<SlackChannel>[] {
    const ids = new Set([...this.#channels.keys(), ...this.messages.map(({ channel }) => channel)]);
    return [...ids].flatMap((id) => this.channel(id) ?? []);
  }

  /** Returns a new timestamp. They increase strictly across all channels, so a ts alone identifies a message. */
  nextTs(): string {
    this.#lastMicrosecond = Math.max(this.#lastMicrosecond + 1, Date.now() * 1000);
    return String(this.#lastMicrosecond).replace(/\d{6}$/, ".$&");
  }

  find(ts: string): SlackMessage | undefined {
    const message = this.#byTs.get(ts);
    return message?.deleted ? undefined : message;
  }

  /** The undeleted messages of a thread (by its root's ts) or at the top of a channel (by its id), oldest first. */
  under(parent: string): SlackMessage[] {
    return this.#byParent.get(parent)?.filter(({ deleted }) => !deleted) ?? [];
  }

  post(origin: NewSlackMessage, content: FakeSlackContent): SlackMessage {
    // Threads do not nest: a reply to a reply joins the root's thread.
    const thread = origin.thread && (this.#byTs.get(origin.thread)?.thread ?? origin.thread);
    const message: SlackMessage = {
      streaming: false,
      ...origin,
      thread,
      ts: this.nextTs(),
      bot: origin.user === app.botUserId,
      text: "",
      fallback: "",
      footer: "",
      steps: "",
      buttons: [],
      blocks: [],
      versions: [],
      deleted: false,
    };
    const parent = thread ?? origin.channel;
    const siblings = this.#byParent.get(parent) ?? [];
    siblings.push(message);
    this.#byParent.set(parent, siblings);
    this.#byTs.set(message.ts, message);
    this.messages.push(message);
    if (message.bot && thread) this.statuses.delete(thread);
    this.write(message, content);
    return message;
  }

  write(message: SlackMessage, content: FakeSlackContent): void {
    Object.assign(message, render(content), { fallback: content.text, blocks: content.blocks });
    message.versions.push({ text: message.text, at: performance.now() });
    if (message.bot) this.pings.push(...pingsIn(content));
    this.#changed(message);
  }

  nameOf(user: string): string {
    return this.names.get(user) ?? user.toLowerCase();
  }

  delete(ts: string): void {
    const message = this.find(ts);
    if (!message) throw new Error(`The fake Slack has no message ${ts}.`);
    message.deleted = true;
    this.#changed(message);
  }

  postEphemeral(user: string, channel: string, content: FakeSlackContent): void {
    this.ephemeral.push({ user, channel, text: markdownOf(content) });
    this.#changed();
  }

  onChange(listener: ChangeListener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  #changed(message?: SlackMessage): void {
    for (const listener of this.#listeners) listener(message);
  }
}
