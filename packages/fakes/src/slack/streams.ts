import { z } from "zod";
import { app } from "./app.ts";
import { existingMessage, parseMetadata, writableChannel } from "./chat.ts";
import { type ParsedBlock, blocksSchema, type FakeSlackContent, MAX_MARKDOWN, taskSchema } from "./content.ts";
import { handler } from "./method.ts";
import { fromJson, parseOrThrow, FakeSlackError } from "./api-error.ts";
import type { SlackMessage, SlackState } from "./workspace.ts";

/** Not documented. Users report about five minutes. */
const LIFETIME_MS = 5 * 60_000;

const chunkSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("markdown_text"), text: z.string().min(1) }),
  taskSchema.extend({ type: z.literal("task_update"), id: z.string().min(1) }),
  z.object({ type: z.literal("blocks"), blocks: blocksSchema }),
]);
type Chunk = z.infer<typeof chunkSchema>;

const chunkArguments = z.object({
  channel: z.string(),
  markdown_text: z.string().optional(),
  chunks: z.unknown().optional(),
});

function chunksOf({ markdown_text: text, chunks }: z.infer<typeof chunkArguments>): Chunk[] {
  if (text && chunks !== undefined) throw new FakeSlackError("cannot_provide_both_markdown_text_and_chunks");
  if (text) return [{ type: "markdown_text", text }];
  return parseOrThrow(z.array(chunkSchema), fromJson(chunks ?? [], "invalid_chunks"), "invalid_chunks");
}

/**
 * Applies a chunk: text is appended to the markdown block, a task update replaces that task, and blocks are appended.
 */
function withChunk(blocks: ParsedBlock[], chunk: Chunk): ParsedBlock[] {
  if (chunk.type === "blocks") return [...blocks, ...chunk.blocks];
  const put = (index: number, block: ParsedBlock) => (index < 0 ? [...blocks, block] : blocks.with(index, block));
  if (chunk.type === "markdown_text") {
    const index = blocks.findIndex(({ type }) => type === "markdown");
    return put(index, { type: "markdown", text: markdownIn(blocks) + chunk.text });
  }
  const { id, title, status } = chunk;
  const index = blocks.findIndex((block) => block.task_id === id);
  return put(index, { type: "task_card", task_id: id, title, status });
}

const markdownIn = (blocks: ParsedBlock[]) =>
  blocks.map((block) => (block.type === "markdown" ? block.text : "")).join("");

function extended(before: ParsedBlock[], chunks: Chunk[]): FakeSlackContent {
  const blocks = parseOrThrow(blocksSchema, chunks.reduce(withChunk, before), "invalid_blocks");
  const text = markdownIn(blocks);
  if (text.length > MAX_MARKDOWN) throw new FakeSlackError("msg_too_long");
  return { text, blocks };
}

function liveStream(workspace: SlackState, args: { channel: string; ts: string }): SlackMessage {
  const message = existingMessage(workspace, args);
  if (!message.bot) throw new FakeSlackError("message_not_owned_by_app");
  if (!message.streaming) throw new FakeSlackError("message_not_in_streaming_state");
  return message;
}

export const start = handler(
  chunkArguments.extend({
    thread_ts: z.string().min(1),
    recipient_user_id: z.string().optional(),
    recipient_team_id: z.string().optional(),
  }),
  (args, { workspace }) => {
    if (!workspace.streaming) throw new FakeSlackError("access_denied");
    const channel = writableChannel(workspace, args.channel);
    if (workspace.find(args.thread_ts)?.channel !== channel) throw new FakeSlackError("invalid_thread_ts");
    if (!channel.startsWith("D")) {
      if (!args.recipient_team_id) throw new FakeSlackError("missing_recipient_team_id");
      if (!args.recipient_user_id) throw new FakeSlackError("missing_recipient_user_id");
    }
    const origin = { channel, thread: args.thread_ts, user: app.botUserId, botId: app.botId, streaming: true };
    const message = workspace.post(origin, extended([], chunksOf(args)));
    setTimeout(() => workspace.expire(message), LIFETIME_MS).unref();
    return { channel, ts: message.ts };
  },
);

export const append = handler(chunkArguments.extend({ ts: z.string() }), (args, { workspace }) => {
  const message = liveStream(workspace, args);
  const chunks = chunksOf(args);
  if (chunks.length === 0) throw new FakeSlackError("no_text");
  workspace.write(message, extended(message.blocks, chunks));
  return { channel: message.channel, ts: message.ts };
});

export const stop = handler(
  chunkArguments.extend({ ts: z.string(), blocks: z.unknown().optional(), metadata: z.unknown().optional() }),
  (args, { workspace }) => {
    const message = liveStream(workspace, args);
    const blocks = parseOrThrow(blocksSchema, fromJson(args.blocks ?? [], "invalid_blocks"), "invalid_blocks");
    const chunks = chunksOf(args);
    const content = extended(message.blocks, [...chunks, { type: "blocks", blocks }]);
    message.metadata = parseMetadata(args.metadata);
    message.streaming = false;
    if (chunks.length + blocks.length > 0) workspace.write(message, content);
    return { channel: message.channel, ts: message.ts };
  },
);
