/** The allow-list: the events, and the fields of each, that are read from a session's log. */

import { z } from "zod";
import type { Message, ToolCall } from "./messages.ts";
import { damaged, MAX_LINES, type LogEvent } from "./parse-log.ts";

/** The runtime cannot read a log with deeply nested JSON. */
const MAX_DEPTH = 50;
const MAX_CALLS_AT_ONCE = 1000;
const INTERRUPTED = "This call was interrupted, and its result is not known.";

const text = z.string().nullish();

/** Checks the length first, because zod would go on to describe each of a million invalid items. */
const listOf = <T>(item: z.ZodType<T>, max: number) =>
  z
    .unknown()
    .refine((value) => Array.isArray(value) && value.length <= max, { abort: true })
    .pipe(z.array(item));

const userSchema = z.object({
  content: z.string(),
  source: text,
  isAutopilotContinuation: z.boolean().nullish(),
  attachments: listOf(z.unknown(), MAX_LINES).nullish(),
});
const requestSchema = z.object({
  toolCallId: z.string(),
  name: z.string(),
  arguments: z.unknown().refine(isShallow).optional(),
});
const assistantSchema = z.object({
  content: text,
  parentToolCallId: text,
  toolRequests: listOf(requestSchema, MAX_CALLS_AT_ONCE).nullish(),
});
const resultSchema = z.object({
  toolCallId: z.string(),
  success: z.boolean(),
  result: z.object({ content: text }).nullish(),
  error: z.object({ message: text }).nullish(),
});
const compactionSchema = z.object({ success: z.boolean(), summaryContent: text });
const rewindSchema = z.object({ upToEventId: z.string(), eventIds: listOf(z.string(), MAX_LINES).nullish() });

/** Replays a log into the messages of its main agent. A call that has no result is marked as interrupted. */
export function readMessages(events: LogEvent[]): Message[] {
  let messages: Message[] = [];
  const openCalls = new Map<string, ToolCall>();
  // A compaction runs in the background, so its summary covers only the messages that preceded its start.
  let compactedUpTo: number | undefined;

  for (const event of withoutRewound(events)) {
    if (event.agentId || event.ephemeral) continue;
    switch (event.type) {
      case "user.message": {
        const { content, source, isAutopilotContinuation, attachments } = dataOf(event, userSchema);
        // The CLI also records a skill's text and its own reminders as user messages.
        if ((source ?? "user") !== "user" || isAutopilotContinuation) break;
        if (content || attachments?.length)
          messages.push({ role: "user", text: content, attachments: attachments?.length ?? 0 });
        break;
      }
      case "assistant.message": {
        const { content, parentToolCallId, toolRequests } = dataOf(event, assistantSchema);
        if (parentToolCallId || messages.length === 0) break;
        const calls = (toolRequests ?? []).map((request) => {
          const call = interruptedCall(request);
          openCalls.set(request.toolCallId, call);
          return call;
        });
        if (content || calls.length > 0) messages.push({ role: "assistant", text: content ?? "", calls });
        break;
      }
      case "tool.execution_complete": {
        const { toolCallId, success, result, error } = dataOf(event, resultSchema);
        const call = openCalls.get(toolCallId);
        if (call) Object.assign(call, { succeeded: success, result: error?.message ?? result?.content ?? "" });
        openCalls.delete(toolCallId);
        break;
      }
      case "session.compaction_start":
        compactedUpTo = messages.length;
        break;
      case "session.compaction_complete": {
        const { success, summaryContent } = dataOf(event, compactionSchema);
        if (success && summaryContent)
          messages.splice(compactedUpTo ?? messages.length, 0, { role: "summary", text: summaryContent });
        compactedUpTo = undefined;
        break;
      }
      case "session.context_cleared":
        [messages, compactedUpTo] = [[], undefined];
        break;
    }
  }
  return messages;
}

/** Removes the events that the user took back. */
function withoutRewound(events: LogEvent[]): LogEvent[] {
  const kept: LogEvent[] = [];
  const positions = new Map<string | undefined, number>();
  const removed = new Set<string | undefined>();
  for (const event of events) {
    if (event.type !== "session.snapshot_rewind") {
      positions.set(event.id, kept.push(event) - 1);
      continue;
    }
    const { upToEventId, eventIds } = dataOf(event, rewindSchema);
    const from = positions.get(upToEventId);
    if (eventIds) for (const id of eventIds) removed.add(id);
    else if (from !== undefined && kept[from]?.id === upToEventId) kept.length = from;
  }
  return kept.filter(({ id }) => !removed.has(id));
}

/** Model APIs refuse a history in which a tool's name has other characters, or its arguments are not an object. */
function interruptedCall({ name, arguments: input }: z.infer<typeof requestSchema>): ToolCall {
  const isObject = typeof input === "object" && input !== null && !Array.isArray(input);
  return {
    name: name.slice(0, 64).replace(/[^\w-]/g, "_") || "tool",
    arguments: isObject ? input : { input },
    succeeded: false,
    result: INTERRUPTED,
  };
}

function dataOf<T>({ type, data, line }: LogEvent, schema: z.ZodType<T>): T {
  const parsed = schema.safeParse(data);
  if (parsed.success) return parsed.data;
  const field = ["data", ...(parsed.error.issues[0]?.path ?? [])].join(".");
  throw damaged(line, `is a \`${type}\` event without a valid \`${field}\``);
}

function isShallow(value: unknown, depth = 0): boolean {
  if (typeof value !== "object" || value === null) return true;
  return depth < MAX_DEPTH && Object.values(value).every((inner) => isShallow(inner, depth + 1));
}
