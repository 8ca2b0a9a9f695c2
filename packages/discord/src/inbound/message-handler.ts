import { DAY, HOUR, MINUTE } from "@jumpseat/core";
import type {
  KeyValueStore,
  MissedMessage,
  PlacedRequest,
  QuotedMessage,
  RequestService,
  StoreKey,
} from "@jumpseat/core";
import { MessageType } from "discord-api-types/v10";
import { LRUCache } from "lru-cache";
import type { DiscordApi } from "../client.ts";
import { snowflakeTime } from "../ids.ts";
import { postSchema, type DiscordPost } from "../messages/schemas.ts";
import { forwardsIn, quoteOf } from "../messages/visible-content.ts";
import { readPost } from "../outbound/history.ts";
import { notifyRequester } from "../outbound/direct-messages.ts";
import { MESSAGE_COMMAND } from "../setup/commands.ts";
import { mentionsBot, messageRequest } from "./message-requests.ts";
import type { DiscordChannel, GuildLookup } from "./places.ts";

/** An edit counts only this long after the message was posted, so that tidying up an old message starts nothing. */
const EDIT_WINDOW_MS = HOUR;
const FORWARD_COMMENT_MS = MINUTE;
const REPLY: number = MessageType.Reply;
const USER_MESSAGE_TYPES: number[] = [MessageType.Default, REPLY];

const CONTENT_HIDDEN_NOTICE =
  "Discord did not show me your message, because it names my role and not me. Pick the app from the list, or use `/copilot`.";
const QUOTE_HIDDEN_NOTICE = `Discord did not show me the message that you replied to. To send it to me, open its menu and choose **Apps**, then **${MESSAGE_COMMAND}**.`;

/** Set once a message's author has been told that it was hidden, so that catching up does not tell them again. */
const toldHiddenKey = (id: string): StoreKey<true> => ({ key: `discord-hidden:${id}`, ttlMs: DAY });

/** Parses a message that a person wrote. Returns undefined for those of apps, webhooks and Discord itself. */
function parseUserPost(payload: unknown): DiscordPost | undefined {
  const post = postSchema.safeParse(payload).data;
  return post && !post.author.bot && USER_MESSAGE_TYPES.includes(post.type) ? post : undefined;
}

/** Turns new and edited messages into requests. */
export class DiscordMessageHandler {
  /** Each author's last message in each channel, if it was a forward. */
  readonly #forwards = new LRUCache<string, QuotedMessage[]>({ max: 1000, ttl: FORWARD_COMMENT_MS });
  /**
   * The ids of messages that were accepted. The request service deduplicates those that started a run, but not a reply
   * to a run that has since ended.
   */
  readonly #accepted = new LRUCache<string, true>({ max: 10_000, ttl: EDIT_WINDOW_MS });

  constructor(
    private readonly api: DiscordApi,
    private readonly requestService: RequestService,
    private readonly kv: KeyValueStore,
  ) {}

  async created(payload: unknown, lookup: GuildLookup): Promise<void> {
    const post = parseUserPost(payload);
    if (!post) return;
    const key = `${post.channel_id} ${post.author.id}`;
    const forwarded = this.#forwards.get(key);
    this.#forwards.delete(key);
    const forwards = forwardsIn(post, lookup.names(post.guild_id));
    if (forwards.length === 0) return this.#submit(post, lookup, forwarded);
    this.#forwards.set(key, forwards);
    await this.#submit(post, lookup);
  }

  /** Discord also sends an update when it adds a link's preview or a pin, but those leave `edited_timestamp` unset. */
  async updated(payload: unknown, lookup: GuildLookup): Promise<void> {
    const post = parseUserPost(payload);
    if (!post?.edited_timestamp || !mentionsBot(post, lookup.bot(post.guild_id))) return;
    if (Date.now() - snowflakeTime(post.id) > EDIT_WINDOW_MS || this.#accepted.has(post.id)) return;
    await this.#submit(post, lookup);
  }

  /** Picks the mentions and direct messages from a channel's history, which is given oldest first. */
  missed(payloads: unknown[], channel: DiscordChannel, lookup: GuildLookup): MissedMessage[] {
    const lastByAuthor = new Map<string, DiscordPost>();
    return payloads.flatMap((payload) => {
      const post = parseUserPost(payload);
      if (!post) return [];
      const previous = lastByAuthor.get(post.author.id);
      lastByAuthor.set(post.author.id, post);
      const [bot, names, sentAt] = [lookup.bot(post.guild_id), lookup.names(post.guild_id), snowflakeTime(post.id)];
      const request = messageRequest(post, { channel, bot, names });
      if (!request || request.overheard) return [];
      const isComment =
        previous && sentAt - snowflakeTime(previous.id) < FORWARD_COMMENT_MS && forwardsIn(post, names).length === 0;
      const forwarded = isComment ? forwardsIn(previous, names) : undefined;
      const known = { ...lookup, channel: () => Promise.resolve(channel) };
      const submit = async (): Promise<void> => {
        if (!(await this.kv.get(toldHiddenKey(post.id)))) await this.#submit(post, known, forwarded);
      };
      return [{ key: request.key, sentAt, submit }];
    });
  }

  async #submit(received: DiscordPost, lookup: GuildLookup, forwarded?: QuotedMessage[]): Promise<void> {
    const [bot, names] = [lookup.bot(received.guild_id), lookup.names(received.guild_id)];
    // A message is empty when Discord withholds its content.
    const isHidden = !received.content && received.attachments.length + forwardsIn(received, names).length === 0;
    if (isHidden && (!mentionsBot(received, bot) || received.mention_roles.length === 0)) return;
    const [channel, post] = await Promise.all([lookup.channel(received.channel_id), this.#withReplyTarget(received)]);
    const request = messageRequest(post, { channel, bot, names, forwarded });
    if (!request) return;
    if (isHidden) {
      await notifyRequester(this.api, request, CONTENT_HIDDEN_NOTICE);
      return this.kv.set(toldHiddenKey(post.id), true);
    }

    const target = post.referenced_message;
    const isQuoteHidden = target && !request.overheard && quoteOf(target, names).length === 0;
    await this.#submitAndNotify(post.id, request, isQuoteHidden ? QUOTE_HIDDEN_NOTICE : undefined);
  }

  async #submitAndNotify(id: string, request: PlacedRequest, warning?: string): Promise<void> {
    const submission = await this.requestService.submit(request);
    if ("runId" in submission) this.#accepted.set(id, true);
    // Do not report an outage for a thread reply that did not mention the bot: it was probably meant for someone else.
    if (submission.outcome === "refused" && !(request.overheard && submission.code === "unavailable"))
      await notifyRequester(this.api, request, submission.message);
    const notice = submission.outcome === "accepted" && [submission.notice, warning].filter(Boolean).join("\n");
    if (notice) await notifyRequester(this.api, request, notice);
  }

  /** Fetches the message that a reply points at, if Discord did not send it along. */
  async #withReplyTarget(post: DiscordPost): Promise<DiscordPost> {
    const id = post.message_reference?.message_id;
    if (post.type !== REPLY || post.referenced_message !== undefined || !id) return post;
    return { ...post, referenced_message: await readPost(this.api, post.channel_id, id).catch(() => undefined) };
  }
}
