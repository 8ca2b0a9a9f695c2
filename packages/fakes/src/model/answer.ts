import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { HttpReply } from "../http.ts";
import { newId, type Answer, type Dialect, type SendEvent } from "./dialects/dialect.ts";
import { countTokens } from "./request.ts";
import type { ModelRequest } from "./request.ts";

interface DetailedAnswer {
  /** A string streams word by word; an iterable sends each chunk as it comes. */
  text?: string | AsyncIterable<string>;
  /** Sent before the text, in the place that the dialect has for reasoning. */
  reasoning?: string;
  /** End early in the dialect's way: at the limit on output (`length`), or stopped by a content filter (`filter`). */
  finish?: "length" | "filter";
  toolCalls?: { name: string; arguments: object }[];
  /** The pause between the chunks of a string. */
  chunkMs?: number;
  /** Instead of finishing after the text, leave the connection open (`hang`) or close it (`cut`). */
  then?: "hang" | "cut";
  /** Fail with this HTTP status, using `text` as the error message. */
  status?: number;
  /** The code of that error, such as `insufficient_quota`. */
  code?: string;
  tokens?: { input: number; output: number };
}

export type ScriptedAnswer = string | DetailedAnswer;

const LONG_TEXT = 2000;
const CHUNKS_OF_LONG_TEXT = 50;

/** Returns undefined if it has written the response itself. */
export async function sendAnswer(
  response: ServerResponse,
  { request, dialect, stream }: { request: ModelRequest; dialect: Dialect; stream: boolean },
  { text = "", reasoning, toolCalls = [], chunkMs = 0, finish, then, tokens }: DetailedAnswer,
): Promise<HttpReply | undefined> {
  const { model } = request;
  const inputTokens = tokens?.input ?? countTokens(request.transcript);
  const events = stream ? dialect.stream({ model, reasoning, inputTokens }, openEventStream(response)) : undefined;

  let written = "";
  for await (const chunk of typeof text === "string" ? paced(text, chunkMs) : text) {
    if (response.destroyed) return;
    written += chunk;
    events?.text(chunk);
  }
  // Unlike destroy, this lets what has been written reach the client.
  if (then === "cut") response.socket?.destroySoon();
  if (then) return;

  const output = written + toolCalls.map((call) => JSON.stringify(call.arguments)).join("");
  const answer: Answer = {
    model,
    reasoning,
    text: written,
    toolCalls: toolCalls.map((call) => ({ id: newId("call_"), ...call })),
    finish: finish ?? (toolCalls.length > 0 ? "tools" : "stop"),
    tokens: tokens ?? { input: inputTokens, output: countTokens(output) },
  };
  if (!events) return { json: dialect.whole(answer) };
  events.end(answer);
  response.end();
  return undefined;
}

function openEventStream(response: ServerResponse): SendEvent {
  response.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders();
  return (data, name) => {
    response.write(
      `${name ? `event: ${name}\n` : ""}data: ${typeof data === "string" ? data : JSON.stringify(data)}\n\n`,
    );
  };
}

async function* paced(text: string, chunkMs: number): AsyncGenerator<string> {
  const words = text.match(/\S+\s*|\s+/g) ?? [];
  const step = text.length > LONG_TEXT ? Math.ceil(words.length / CHUNKS_OF_LONG_TEXT) : 1;
  for (let start = 0; start < words.length; start += step) {
    if (start > 0 && chunkMs > 0) await sleep(chunkMs);
    yield words.slice(start, start + step).join("");
  }
}
