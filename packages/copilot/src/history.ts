/** Edits a session's history: the lines of its `events.jsonl`, from which the runtime rebuilds the conversation. */

import { z } from "zod";
import { withoutReasoning } from "./reasoning.ts";
import { equalShare, shorten, sizeOf, sum } from "./window.ts";

const eventSchema = z.looseObject({
  type: z.string(),
  id: z.string(),
  parentId: z.string().nullish(),
  data: z.looseObject({
    messageId: z.string().optional().catch(undefined),
    attachments: z.array(z.unknown()).optional(),
  }),
});
export type HistoryEvent = z.infer<typeof eventSchema>;

/** An exchange is dropped rather than have its messages cut to less than this. */
const MIN_MESSAGE_BYTES = 400;
/** The fields, at any depth of an event's data, that hold text for the model. */
const TEXT_FIELDS = new Set(["content", "transformedContent", "summaryContent"]);
const MESSAGE_TYPES = ["user.message", "assistant.message", "tool.execution_complete", "session.compaction_complete"];

export function parseHistory(lines: string): HistoryEvent[] {
  return lines.split("\n").flatMap((line) => (line ? eventSchema.parse(JSON.parse(line)) : []));
}

/** Each event names the one before it, so the chain is rebuilt in case some were removed. */
export function formatHistory(events: HistoryEvent[]): string {
  return events.map((event, at) => `${JSON.stringify({ ...event, parentId: events[at - 1]?.id ?? null })}\n`).join("");
}

/**
 * Replaces each of the model's messages with what the user saw, given by message id. The runtime records the reasoning
 * tags, and only the last part of an answer that was continued.
 */
export function withShownAnswers(events: HistoryEvent[], shown: Map<string, string>): HistoryEvent[] {
  return events.map((event) => {
    const { messageId = "", content } = event.data;
    if (event.type !== "assistant.message" || typeof content !== "string") return event;
    return { ...event, data: { ...event.data, content: shown.get(messageId) ?? withoutReasoning(content).text } };
  });
}

export function hasImages(events: HistoryEvent[]): boolean {
  return events.some(({ data }) => data.attachments?.length);
}

export function withoutImages(events: HistoryEvent[]): HistoryEvent[] {
  return events
    .filter(({ type }) => type !== "session.binary_asset")
    .map((event) => ({ ...event, data: { ...event.data, attachments: undefined } }));
}

/** Removes the given prompt, and all that followed it. */
export function before(events: HistoryEvent[], promptId: string | undefined): HistoryEvent[] {
  const at = events.findIndex(({ id }) => id === promptId);
  return at < 0 ? events : events.slice(0, at);
}

export function historySize(events: HistoryEvent[]): number {
  return sum(events.map((event) => textSize(event) + callsSize(event)));
}

/**
 * Shortens the longest messages until the history fits in `limit`. If that would leave too little of each, the oldest
 * exchanges are dropped whole, so that no tool call loses its result. The last exchange always stays.
 */
export function fitHistory(events: HistoryEvent[], limit: number): HistoryEvent[] {
  const prompts = events.flatMap(({ type }, at) => (type === "user.message" ? at : []));
  const opening = events.slice(0, prompts[0]);
  const [textSizes, callsSizes] = [events.map(textSize), events.map(callsSize)];
  const capFrom = (start: number): number =>
    equalShare(textSizes.slice(start).filter(Boolean), limit - sum(callsSizes.slice(start)));
  const start = prompts.find((at) => capFrom(at) >= MIN_MESSAGE_BYTES) ?? prompts.at(-1);
  if (start === undefined) return events;
  const cap = Math.max(capFrom(start), MIN_MESSAGE_BYTES / 4);
  return [...opening, ...events.slice(start).map((event) => mapTexts(event, (text) => shorten(text, cap)))];
}

function mapTexts(event: HistoryEvent, change: (text: string) => string): HistoryEvent {
  if (!MESSAGE_TYPES.includes(event.type)) return event;
  const changed = JSON.stringify(event, (key, value: unknown) => {
    return typeof value === "string" && TEXT_FIELDS.has(key) ? change(value) : value;
  });
  return eventSchema.parse(JSON.parse(changed));
}

/** An event may hold its text in several forms, of which the model is sent one. */
function textSize(event: HistoryEvent): number {
  let size = 0;
  mapTexts(event, (text) => {
    size = Math.max(size, sizeOf(text));
    return text;
  });
  return size;
}

function callsSize({ data }: HistoryEvent): number {
  return data.toolRequests ? sizeOf(JSON.stringify(data.toolRequests)) : 0;
}
