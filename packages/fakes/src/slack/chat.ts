import { z } from "zod";
import { app } from "./app.ts";
import { contentArguments, parseContent } from "./content.ts";
import { directChannel, handler, joinedChannel, toWire, visibleChannel } from "./method.ts";
import { flag, fromJson, parseOrThrow, FakeSlackError } from "./api-error.ts";
import type { SlackMessage, SlackState } from "./workspace.ts";

const MAX_UPDATE_TEXT_BYTES = 4000;

const metadataSchema = z.union([
  z.object({ event_type: z.string().min(1), event_payload: z.record(z.string(), z.unknown()) }),
  z.strictObject({}).transform(() => undefined),
]);

export function parseMetadata(value: unknown = {}): SlackMessage["metadata"] {
  return parseOrThrow(metadataSchema, fromJson(value, "invalid_metadata_format"), "invalid_metadata_schema");
}

export function writableChannel(workspace: SlackState, id: string, find = joinedChannel): string {
  const channel = find(workspace, id.startsWith("U") ? directChannel(id) : id);
  if (channel.archived) throw new FakeSlackError("is_archived");
  return channel.id;
}

export function existingMessage(workspace: SlackState, { channel, ts }: { channel: string; ts: string }): SlackMessage {
  visibleChannel(workspace, channel);
  const message = workspace.find(ts);
  if (message?.channel !== channel) throw new FakeSlackError("message_not_found");
  return message;
}

const messageArguments = contentArguments.extend({ channel: z.string(), metadata: z.unknown().optional() });

export const postMessage = handler(
  messageArguments.extend({ thread_ts: z.string().optional(), unfurl_links: flag, unfurl_media: flag }),
  (args, { workspace }) => {
    const find = workspace.hasScope("chat:write.public") ? visibleChannel : joinedChannel;
    const channel = writableChannel(workspace, args.channel, find);
    const metadata = parseMetadata(args.metadata);
    const message = workspace.post(
      { channel, thread: args.thread_ts || undefined, user: app.botUserId, botId: app.botId, metadata },
      parseContent(args),
    );
    if (args.unfurl_links !== false || args.unfurl_media !== false) workspace.unfurled.push(message.ts);
    return { channel, ts: message.ts, message: toWire(message) };
  },
);

export const update = handler(messageArguments.extend({ ts: z.string() }), (args, { workspace }) => {
  const message = existingMessage(workspace, args);
  if (!message.bot) throw new FakeSlackError("cant_update_message");
  // This method has its own code for an archived channel.
  if (workspace.channel(message.channel)?.archived) throw new FakeSlackError("is_inactive");
  if (message.streaming) throw new FakeSlackError("streaming_state_conflict");
  const content = parseContent(args);
  if (Buffer.byteLength(content.text) > MAX_UPDATE_TEXT_BYTES) throw new FakeSlackError("msg_too_long");
  if (args.metadata !== undefined) message.metadata = parseMetadata(args.metadata);
  workspace.write(message, content);
  return { channel: message.channel, ts: message.ts, text: content.text, message: toWire(message) };
});

export const remove = handler(z.object({ channel: z.string(), ts: z.string() }), (args, { workspace }) => {
  if (!existingMessage(workspace, args).bot) throw new FakeSlackError("cant_delete_message");
  workspace.delete(args.ts);
  return args;
});

export const postEphemeral = handler(messageArguments.extend({ user: z.string() }), (args, { workspace }) => {
  workspace.postEphemeral(args.user, writableChannel(workspace, args.channel), parseContent(args));
  return { message_ts: workspace.nextTs() };
});
