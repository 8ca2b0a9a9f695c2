import type { z } from "zod";
import { app } from "./app.ts";
import type { SlackFileHost } from "./files.ts";
import type { Rate } from "./rate-limiter.ts";
import { parseOrThrow, FakeSlackError } from "./api-error.ts";
import type { SlackChannel, SlackMessage, SlackState } from "./workspace.ts";

export interface MethodContext {
  workspace: SlackState;
  files: SlackFileHost;
  socketUrl: () => string;
}

/** A Web API method: returns the fields that go with `ok: true`, or throws a `FakeSlackError`. */
type MethodHandler = (args: unknown, context: MethodContext) => object;

export function handler<T>(schema: z.ZodType<T>, run: (args: T, context: MethodContext) => object): MethodHandler {
  return (args, context) => run(parseOrThrow(schema, args, "invalid_arguments"), context);
}

export interface WebApiMethod {
  run: MethodHandler;
  rate?: Rate;
  /** The token that the method requires. Default: the bot token. */
  token?: string;
}

export function visibleChannel(workspace: SlackState, id: string): Required<SlackChannel> {
  const channel = workspace.channel(id);
  if (!channel || (channel.private && !channel.member)) throw new FakeSlackError("channel_not_found");
  return channel;
}

export function joinedChannel(workspace: SlackState, id: string): Required<SlackChannel> {
  const channel = visibleChannel(workspace, id);
  if (!channel.member) throw new FakeSlackError("not_in_channel");
  return channel;
}

export function requireScope(workspace: SlackState, scope: string): void {
  if (!workspace.hasScope(scope)) throw new FakeSlackError("missing_scope");
}

export const directChannel = (user: string): string => `D${user}`;

/** A message as the API and events carry it, without its metadata. */
export function toWire(message: SlackMessage): Record<string, unknown> {
  return {
    type: "message",
    ts: message.ts,
    thread_ts: message.thread,
    user: message.user,
    bot_id: message.botId,
    app_id: message.bot ? app.id : undefined,
    team: app.team,
    text: message.fallback,
    files: message.files,
    blocks: message.blocks.length > 0 ? message.blocks : undefined,
    ...message.extra,
  };
}
