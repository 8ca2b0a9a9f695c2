import { z } from "zod";
import { directChannel, handler, joinedChannel, requireScope, toWire, visibleChannel } from "./method.ts";
import { flag, FakeSlackError } from "./api-error.ts";
import type { SlackChannel, SlackMessage, SlackState } from "./workspace.ts";

const MAX_PAGE = 999;

const pageArguments = z.object({
  channel: z.string(),
  cursor: z.string().optional(),
  limit: z.coerce.number().int().positive().default(100),
  oldest: z.coerce.number().optional(),
  latest: z.coerce.number().optional(),
  inclusive: flag,
  include_all_metadata: flag,
});
type PageArguments = z.infer<typeof pageArguments>;

const cursorTo = ({ ts }: SlackMessage) => Buffer.from(`next_ts:${ts}`).toString("base64");

/** A cursor holds a timestamp, not an offset, so posts and deletions between requests do not shift the pages. */
function cursorTime(cursor: string): number {
  const ts = /^next_ts:(\d+\.\d+)$/.exec(Buffer.from(cursor, "base64").toString())?.[1];
  if (!ts) throw new FakeSlackError("invalid_cursor");
  return Number(ts);
}

function page(oldestFirst: SlackMessage[], args: PageArguments, order: "oldest first" | "newest first") {
  const { oldest = 0, latest = Infinity, inclusive } = args;
  const from = args.cursor ? cursorTime(args.cursor) : undefined;
  const matches = oldestFirst.filter(({ ts }) => {
    const time = Number(ts);
    if (from !== undefined && (order === "oldest first" ? time < from : time > from)) return false;
    return inclusive ? time >= oldest && time <= latest : time > oldest && time < latest;
  });
  if (order === "newest first") matches.reverse();
  const limit = Math.min(args.limit, MAX_PAGE);
  return { messages: matches.slice(0, limit), next: matches[limit] };
}

function listing(workspace: SlackState, { messages, next }: ReturnType<typeof page>, args: PageArguments): object {
  return {
    messages: messages.map((message) => {
      const replies = workspace.under(message.ts);
      return {
        ...toWire(message),
        ...(replies.length > 0 && {
          thread_ts: message.ts,
          reply_count: replies.length,
          latest_reply: replies.at(-1)?.ts,
        }),
        ...(args.include_all_metadata && { metadata: message.metadata }),
      };
    }),
    has_more: next !== undefined,
    response_metadata: next && { next_cursor: cursorTo(next) },
  };
}

export const history = handler(pageArguments, (args, { workspace }) => {
  const { id } = joinedChannel(workspace, args.channel);
  return listing(workspace, page(workspace.under(id), args, "newest first"), args);
});

export const replies = handler(pageArguments.extend({ ts: z.string() }), (args, { workspace }) => {
  const { id } = joinedChannel(workspace, args.channel);
  const root = workspace.find(args.ts);
  if (root?.channel !== id) throw new FakeSlackError("thread_not_found");
  const { messages, next } = page(workspace.under(root.ts), args, "oldest first");
  // Slack puts the root message first on every page, whatever the time range.
  return listing(workspace, { messages: [root, ...messages], next }, args);
});

function channelJson({ id, name, member, shared, archived, private: isPrivate }: Required<SlackChannel>): object {
  if (id.startsWith("D")) return { id, is_im: true, is_archived: archived, user: id.slice(1) };
  return {
    id,
    name,
    is_channel: true,
    is_im: false,
    is_private: isPrivate,
    is_member: member,
    is_archived: archived,
    is_shared: shared,
    is_ext_shared: shared,
  };
}

export const info = handler(z.object({ channel: z.string() }), (args, { workspace }) => ({
  channel: channelJson(visibleChannel(workspace, args.channel)),
}));

const LIST_SCOPES = new Map([
  ["public_channel", "channels:read"],
  ["private_channel", "groups:read"],
  ["mpim", "mpim:read"],
  ["im", "im:read"],
]);

function typeOf({ id, name, private: isPrivate }: Required<SlackChannel>): string {
  if (id.startsWith("D")) return "im";
  if (name.startsWith("mpdm-")) return "mpim";
  return isPrivate ? "private_channel" : "public_channel";
}

const listArguments = pageArguments
  .pick({ cursor: true, limit: true })
  .extend({ types: z.string().default("public_channel"), exclude_archived: flag });

/** `users.conversations`: the conversations that the bot is in. Each type needs its own scope. */
export const ofBot = handler(listArguments, (args, { workspace }) => {
  const types = args.types.split(",");
  for (const type of types) {
    const scope = LIST_SCOPES.get(type);
    if (!scope) throw new FakeSlackError("invalid_types");
    requireScope(workspace, scope);
  }
  const all = workspace
    .channels()
    .filter((one) => one.member && types.includes(typeOf(one)) && !(args.exclude_archived && one.archived));
  const cursors = all.map(({ id }) => Buffer.from(`team:${id}`).toString("base64"));
  const start = args.cursor ? cursors.indexOf(args.cursor) : 0;
  if (start < 0) throw new FakeSlackError("invalid_cursor");
  const end = start + Math.min(args.limit, MAX_PAGE);
  return { channels: all.slice(start, end).map(channelJson), response_metadata: { next_cursor: cursors[end] ?? "" } };
});

export const join = handler(z.object({ channel: z.string() }), (args, { workspace }) => {
  requireScope(workspace, "channels:join");
  const channel = visibleChannel(workspace, args.channel);
  if (channel.private || channel.id.startsWith("D")) throw new FakeSlackError("method_not_supported_for_channel_type");
  if (channel.archived) throw new FakeSlackError("is_archived");
  workspace.addChannel({ ...channel, member: true });
  return { channel: { id: channel.id, name: channel.name, is_channel: true, is_member: true } };
});

export const open = handler(z.object({ users: z.string().optional() }), ({ users }) => {
  if (!users) throw new FakeSlackError("users_list_not_supplied");
  if (!/^[UW]\w+$/.test(users)) throw new FakeSlackError("user_not_found");
  return { channel: { id: directChannel(users) } };
});
