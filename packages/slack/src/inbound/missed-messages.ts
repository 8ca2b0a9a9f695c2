import { MINUTE, SECOND, type ChatHistory, type HistorySearch, type MissedMessage } from "@jumpseat/core";
import type { WebClient } from "@slack/web-api";
import { z } from "zod";
import { withSurfaceErrors } from "../failures.ts";
import { isDirect, parseThreadId } from "../ids.ts";
import type { SlackDispatch } from "./dispatch.ts";
import { parseMessageEvent } from "./message-events.ts";

/** Half of Slack's Tier 3, which all the methods here are in. Workers read threads from the same allowance. */
const PACE = { calls: 25, perMs: MINUTE };
const PAGE_SIZE = 200;
const MAX_PAGES = 5;
/** How many of the bot's threads are read in a channel, of those whose root is too old to be on the pages read. */
const MAX_OLD_THREADS = 5;

const postSchema = z.looseObject({ ts: z.string(), text: z.string().catch(""), latest_reply: z.string().optional() });
type Post = z.infer<typeof postSchema>;

interface Page {
  response_metadata?: { next_cursor?: string };
}

export interface BotIdentity {
  user: string;
  team: string;
}

const timeOf = (ts: string): number => Number(ts) * SECOND;
const tsOf = (time: number): string => (time / SECOND).toFixed(6);
const postsIn = (pages: { messages?: unknown[] }[]): Post[] =>
  pages.flatMap(({ messages = [] }) => messages.flatMap((message) => postSchema.safeParse(message).data ?? []));

/** Finds mentions and direct messages in Slack's history, and hands each to `dispatch` as the event that was missed. */
export function slackHistory(
  client: WebClient,
  identify: () => Promise<BotIdentity>,
  dispatch: SlackDispatch,
): ChatHistory {
  return {
    pace: PACE,
    async search(search) {
      const bot = await identify();
      const mention = new RegExp(`<@${bot.user}[|>]`);
      const found: MissedMessage[] = [];
      for (const [channel, isExternal] of await listChannels(client, search)) {
        for (const post of await readChannel(client, search, channel)) {
          if (!isDirect(channel) && !mention.test(post.text)) continue;
          // As a `message` event, an edited direct message would be taken for a repeat.
          const event = { ...post, type: "app_mention", channel };
          const body = { type: "event_callback", team_id: bot.team, is_ext_shared_channel: isExternal, event };
          const request = parseMessageEvent(body, bot.user)?.(() => undefined);
          if (!request) continue;
          const submit = async (): Promise<void> => {
            // It counts as a retry, so that its author is not told about an outage of Redis.
            await dispatch(body, 1);
          };
          found.push({ key: request.key, sentAt: timeOf(post.ts), submit });
        }
      }
      return found;
    },
  };
}

/** Lists the bot's conversations, recently used ones first, each with whether another organization is in it. */
async function listChannels(client: WebClient, search: HistorySearch): Promise<[string, boolean][]> {
  const list = (types: string, what: string) =>
    readPages(search, "users.conversations", what, (cursor) =>
      client.users.conversations({ types, exclude_archived: true, limit: PAGE_SIZE, cursor }),
    );
  const shared = await list("public_channel,private_channel,mpim", "the list of channels");
  const direct = await list("im", "the list of direct messages, which needs the im:read scope");
  const channels = new Map<string, boolean>();
  for (const channel of [...shared, ...direct].flatMap((page) => page.channels ?? []))
    if (channel.id) channels.set(channel.id, Boolean(channel.is_ext_shared) || Boolean(channel.is_pending_ext_shared));

  if (direct.length === 0) {
    for (const { place, external = false } of search.recent)
      if (isDirect(place.channel)) channels.set(place.channel, external || Boolean(channels.get(place.channel)));
    for (const user of search.peopleWithoutDirect) {
      const opened = await search.read("conversations.open", `direct messages with ${user}`, () =>
        withSurfaceErrors(client.conversations.open({ users: user })),
      );
      if (opened?.channel?.id) channels.set(opened.channel.id, false);
    }
  }
  const inOrder = new Set([...search.recent.map(({ place }) => place.channel), ...channels.keys()]);
  return [...inOrder].filter((id) => channels.has(id)).map((id) => [id, channels.get(id) === true]);
}

/**
 * Reads a channel's latest messages, and the new replies in its threads. Slack lists no replies in a channel's
 * history, so the first page reaches back before the gap, to find the threads by their roots.
 */
async function readChannel(client: WebClient, search: HistorySearch, channel: string): Promise<Post[]> {
  const range = { channel, latest: tsOf(search.to), inclusive: true, limit: PAGE_SIZE };
  const pages = await readPages(
    search,
    "conversations.history",
    `channel ${channel}`,
    (cursor) => client.conversations.history({ ...range, cursor }),
    (page) => postsIn([page]).some(({ ts }) => timeOf(ts) < search.from),
  );
  const roots = postsIn(pages);
  const reachedBackTo = pages.at(-1)?.has_more ? Math.min(...roots.map(({ ts }) => timeOf(ts))) : 0;
  const ownThreads = search.recent.flatMap(({ place }) =>
    place.channel === channel && place.thread ? [parseThreadId(place.thread).ts] : [],
  );
  const threads = [
    ...roots.filter(({ latest_reply: last }) => last && timeOf(last) >= search.from).map(({ ts }) => ts),
    ...[...new Set(ownThreads)].filter((ts) => timeOf(ts) < reachedBackTo).slice(0, MAX_OLD_THREADS),
  ];
  const posts = [...roots];
  for (const ts of threads) {
    const replies = await readPages(search, "conversations.replies", `thread ${channel}/${ts}`, (cursor) =>
      client.conversations.replies({ ...range, ts, oldest: tsOf(search.from), cursor }),
    );
    posts.push(...postsIn(replies));
  }
  // A root, and a reply that was also sent to the channel, are in both lists.
  return [...new Map(posts.map((post) => [post.ts, post])).values()];
}

/** Follows a method's cursor to the end, or to the page that `isEnough`. Returns the pages that could be read. */
async function readPages<T extends Page>(
  { read, skip }: HistorySearch,
  method: string,
  what: string,
  call: (cursor?: string) => Promise<T>,
  isEnough: (page: T) => boolean = () => false,
): Promise<T[]> {
  const pages: T[] = [];
  while (pages.length < MAX_PAGES) {
    const page = await read(method, what, () => withSurfaceErrors(call(pages.at(-1)?.response_metadata?.next_cursor)));
    if (page) pages.push(page);
    if (!page?.response_metadata?.next_cursor || isEnough(page)) return pages;
  }
  skip(`the rest of ${what}`, `it has more than ${MAX_PAGES} pages`);
  return pages;
}
