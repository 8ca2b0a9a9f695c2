import type { z } from "zod";
import { app } from "./app.ts";
import type { Files } from "./files.ts";
import type { Rate } from "./rate-limiter.ts";
import { parseOrRefuse, Refusal } from "./refusal.ts";
import type { SlackChannel, SlackMessage, Workspace } from "./workspace.ts";

export interface MethodContext {
  workspace: Workspace;
  files: Files;
  socketUrl: () => string;
}

/** A Web API method: returns the fields that go with `ok: true`, or throws a `Refusal`. */
export type Handler = (args: unknown, context: MethodContext) => object;

export function handler<T>(schema: z.ZodType<T>, run: (args: T, context: MethodContext) => object): Handler {
  return (args, context) => run(parseOrRefuse(schema, args, "invalid_arguments"), context);
}

export interface Method {
  run: Handler;
  rate?: Rate;
  /** Default: the bot's. */
  token?: string;
}

export function visibleChannel(workspace: Workspace, id: string): Required<SlackChannel> {
  const channel = workspace.channel(id);
  if (!channel || (channel.private && !channel.member)) throw new Refusal("channel_not_found");
  return channel;
}

export function joinedChannel(workspace: Workspace, id: string): Required<SlackChannel> {
  const channel = visibleChannel(workspace, id);
  if (!channel.member) throw new Refusal("not_in_channel");
  return channel;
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
  };
}
