import type { Api, ParsedRequest } from "./dialects/dialect.ts";

/** A request as a script sees it, which is the same in every dialect. */
export interface ModelRequest {
  token: string;
  api: Api;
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
  temperature?: number;
  at: number;
  /** `aborted` when either side closed the connection before the answer's end. */
  state: "open" | "done" | "aborted";
}

export const countTokens = (text: string): number => Math.ceil(text.length / 4);

export function toModelRequest(
  { model, messages, tools, effort, temperature }: ParsedRequest,
  call: Pick<ModelRequest, "token" | "api" | "at">,
): ModelRequest {
  const lastUser = messages.findLastIndex(({ role }) => role === "user");
  // The runtime lists tool results in order of completion, so match them to their calls by id, as a model does.
  const calls = messages.slice(lastUser + 1).flatMap((message) => message.calls ?? []);
  const results = new Map(messages.map(({ resultOf, text }) => [resultOf, text]));
  return {
    ...call,
    model,
    system: messages.flatMap(({ role, text }) => (role === "system" || role === "developer" ? text : [])).join("\n"),
    prompt: messages[lastUser]?.text ?? "",
    messages: messages.map(({ role, text, images }) => ({ role, text, images })),
    transcript: messages.map(({ text }) => text).join("\n"),
    tools,
    toolResults: calls.flatMap((id) => results.get(id) ?? []),
    effort,
    temperature,
    state: "open",
  };
}
