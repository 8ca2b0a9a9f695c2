import { randomUUID } from "node:crypto";
import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { HttpReply } from "../http.ts";
import { countTokens } from "./request.ts";
import type { ModelRequest } from "./request.ts";

interface DetailedAnswer {
  /** A string streams word by word; an iterable sends each chunk as it comes. */
  text?: string | AsyncIterable<string>;
  toolCalls?: { name: string; arguments: object }[];
  /** The pause between the chunks of a string. */
  chunkMs?: number;
  /** Instead of finishing after the text, leave the connection open (`hang`) or close it (`cut`). */
  then?: "hang" | "cut";
  /** Fail with this HTTP status, using `text` as the error message. */
  status?: number;
  tokens?: { input: number; output: number };
}

export type ScriptedAnswer = string | DetailedAnswer;

const LONG_TEXT = 2000;
const CHUNKS_OF_LONG_TEXT = 50;

export function apiError(status: number, message: string, code: string | null = null): HttpReply {
  return { status, json: { error: { message, code, type: status < 500 ? "invalid_request_error" : "server_error" } } };
}

export async function sendAnswer(
  response: ServerResponse,
  { request, stream }: { request: ModelRequest; stream: boolean },
  answer: DetailedAnswer,
): Promise<HttpReply | undefined> {
  const { text = "", chunkMs = 0, status = 200, then } = answer;
  if (status !== 200) return apiError(status, (typeof text === "string" && text) || "A scripted failure.");

  const head = { id: `chatcmpl-${randomUUID()}`, created: Math.floor(Date.now() / 1000), model: request.model };
  const sendDelta = (delta: object, finish_reason: string | null = null, usage?: object): void => {
    const chunk = { ...head, object: "chat.completion.chunk", choices: [{ index: 0, delta, finish_reason }], usage };
    response.write(`data: ${JSON.stringify(chunk)}\n\n`);
  };

  if (stream) response.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders();
  let content = "";
  for await (const chunk of typeof text === "string" ? paced(text, chunkMs) : text) {
    if (response.destroyed) return;
    content += chunk;
    if (stream) sendDelta({ role: "assistant", content: chunk });
  }
  // Unlike destroy, this lets what has been written reach the client.
  if (then === "cut") response.socket?.destroySoon();
  if (then) return;

  const tool_calls = answer.toolCalls?.map((call, index) => ({
    index,
    id: `call_${randomUUID().slice(0, 8)}`,
    type: "function",
    function: { name: call.name, arguments: JSON.stringify(call.arguments) },
  }));
  const finish_reason = tool_calls?.length ? "tool_calls" : "stop";
  const { input, output } = answer.tokens ?? {
    input: countTokens(request.transcript),
    output: countTokens(content + (tool_calls?.map((call) => call.function.arguments).join("") ?? "")),
  };
  const usage = { prompt_tokens: input, completion_tokens: output, total_tokens: input + output };

  if (!stream) {
    const message = { role: "assistant", content, tool_calls };
    return { json: { ...head, object: "chat.completion", choices: [{ index: 0, message, finish_reason }], usage } };
  }
  if (tool_calls?.length) sendDelta({ role: "assistant", tool_calls });
  sendDelta({}, finish_reason, usage);
  response.end("data: [DONE]\n\n");
  return undefined;
}

async function* paced(text: string, chunkMs: number): AsyncGenerator<string> {
  const words = text.match(/\S+\s*|\s+/g) ?? [];
  const step = text.length > LONG_TEXT ? Math.ceil(words.length / CHUNKS_OF_LONG_TEXT) : 1;
  for (let start = 0; start < words.length; start += step) {
    if (start > 0 && chunkMs > 0) await sleep(chunkMs);
    yield words.slice(start, start + step).join("");
  }
}
