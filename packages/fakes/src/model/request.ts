import { z } from "zod";
import type { HttpCall } from "../http.ts";

export interface ModelRequest {
  token: string;
  model: string;
  system: string;
  /** The last user message. */
  prompt: string;
  messages: { role: string; text: string; images: number }[];
  /** The text of all messages. */
  transcript: string;
  tools: string[];
  /** What tools have returned since the last user message, in the order of the calls. */
  toolResults: string[];
  effort?: string;
  at: number;
  /** `aborted` when either side closed the connection before the answer's end. */
  state: "open" | "done" | "aborted";
}

const Part = z.object({ type: z.string(), text: z.string().optional() });

const Message = z.object({
  role: z.string(),
  content: z.union([z.string(), z.array(Part)]).nullish(),
  tool_calls: z.array(z.object({ id: z.string() })).nullish(),
  tool_call_id: z.string().nullish(),
});

const Completion = z.object({
  model: z.string().min(1),
  messages: z.array(Message).min(1),
  tools: z.array(z.object({ function: z.object({ name: z.string() }) })).nullish(),
  reasoning_effort: z.string().nullish(),
  stream: z.boolean().nullish(),
});

export const countTokens = (text: string): number => Math.ceil(text.length / 4);

/** Throws when the body is not a chat completion request. */
export function readRequest({ body, token = "", at }: HttpCall): { request: ModelRequest; stream: boolean } {
  const completion = Completion.parse(JSON.parse(body.toString()));
  const messages = completion.messages.map(({ role, content }) => {
    const parts = typeof content === "string" ? [{ type: "text", text: content }] : (content ?? []);
    const images = parts.filter(({ type }) => type === "image_url").length;
    return { role, text: parts.flatMap(({ text }) => text ?? []).join("\n"), images };
  });
  const lastUser = messages.findLastIndex(({ role }) => role === "user");
  // The runtime lists tool results in order of completion, so match them to their calls by id, as a model does.
  const calls = completion.messages.slice(lastUser + 1).flatMap(({ tool_calls }) => tool_calls ?? []);
  const results = new Map(completion.messages.map(({ tool_call_id }, at) => [tool_call_id, messages[at]?.text]));
  const request: ModelRequest = {
    token,
    model: completion.model,
    system: messages.flatMap(({ role, text }) => (role === "system" || role === "developer" ? text : [])).join("\n"),
    prompt: messages[lastUser]?.text ?? "",
    messages,
    transcript: messages.map(({ text }) => text).join("\n"),
    tools: completion.tools?.map((tool) => tool.function.name) ?? [],
    toolResults: calls.flatMap(({ id }) => results.get(id) ?? []),
    effort: completion.reasoning_effort ?? undefined,
    at,
    state: "open",
  };
  return { request, stream: completion.stream ?? false };
}
