import { createHash } from "node:crypto";
import type { HistoryEvent } from "../history.ts";
import type { Message, ToolCall } from "./messages.ts";

/** Every id and time in a new log comes from these, so that a second attempt of a run writes the same file. */
export interface Origin {
  id: string;
  createdAt: number;
}

const ATTACHMENTS_NOTE = "[What was attached to this message is no longer available.]";

/** Builds a new session's log. `clean` is applied to every text that comes from the messages. */
export function writeEvents(
  messages: Message[],
  origin: Origin,
  clean: (text: string) => string = (text) => text,
): { id: string; events: HistoryEvent[] } {
  let ids = 0;
  const nextId = (): string => uuidOf(`${origin.id}:${ids++}`);
  const timestamp = new Date(origin.createdAt).toISOString();
  const event = (type: string, data: HistoryEvent["data"]): HistoryEvent => ({ type, data, id: nextId(), timestamp });
  // Encoding replaces a lone surrogate, which the runtime's JSON parser refuses.
  const textOf = (text: string): string => Buffer.from(clean(text)).toString();

  function callEvents({ name, arguments: input, succeeded, result }: ToolCall) {
    const toolCallId = `call_${nextId().replaceAll("-", "")}`;
    const call = { toolCallId, arguments: mapStrings(input, textOf) };
    const outcome = succeeded ? { result: { content: textOf(result) } } : { error: { message: textOf(result) } };
    return {
      request: { ...call, name, type: "function" },
      start: event("tool.execution_start", { ...call, toolName: name }),
      end: event("tool.execution_complete", { toolCallId, success: succeeded, ...outcome }),
    };
  }

  function messageEvents(message: Message): HistoryEvent[] {
    const content = textOf(message.text);
    switch (message.role) {
      case "user": {
        const note = message.attachments > 0 ? `\n\n${ATTACHMENTS_NOTE}` : "";
        return [event("user.message", { content: content + note })];
      }
      case "assistant": {
        const calls = message.calls.map(callEvents);
        const toolRequests = calls.map(({ request }) => request);
        return [
          event("assistant.message", { messageId: nextId(), content, toolRequests }),
          ...calls.flatMap(({ start, end }) => [start, end]),
        ];
      }
      case "summary":
        return [
          event("session.compaction_start", {}),
          event("session.compaction_complete", { success: true, summaryContent: content }),
        ];
    }
  }

  const sessionId = nextId();
  const start = { sessionId, version: 1, producer: "jumpseat", copilotVersion: "0.0.0", startTime: timestamp };
  return { id: sessionId, events: [event("session.start", start), ...messages.flatMap(messageEvents)] };
}

/** A UUID in the form of version 4, which is what the runtime uses. */
function uuidOf(seed: string): string {
  const hex = createHash("sha256").update(seed).digest("hex");
  return hex.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, "$1-$2-4$3-8$4-$5");
}

function mapStrings(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === "string") return change(value);
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, change));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [change(key), mapStrings(item, change)]));
}
