import { z } from "zod";
import { newId, readContent, toolName, unixTime, type Answer, type Dialect } from "./dialect.ts";

const Part = z.discriminatedUnion("type", [
  z.object({ type: z.literal("text"), text: z.string() }),
  z.object({ type: z.literal("image_url"), image_url: z.object({ url: z.string().min(1) }) }),
  z.object({ type: z.enum(["file", "input_audio", "refusal"]) }),
]);

const Message = z.object({
  role: z.enum(["system", "developer", "user", "assistant", "tool"]),
  content: z.union([z.string(), z.array(Part)]).nullish(),
  tool_calls: z.array(z.object({ id: z.string() })).nullish(),
  tool_call_id: z.string().nullish(),
});

const Tool = z.union([
  z.object({ type: z.literal("function"), function: z.object({ name: toolName(64) }) }).transform((t) => t.function),
  z.object({ type: z.literal("custom"), custom: z.object({ name: toolName(64) }) }).transform((t) => t.custom),
]);

const Body = z.object({
  model: z.string().min(1),
  messages: z.array(Message).min(1),
  tools: z.array(Tool).max(128).nullish(),
  reasoning_effort: z.string().nullish(),
  temperature: z.number().min(0).max(2).nullish(),
  stream: z.boolean().nullish(),
});

const FINISH_REASONS = { stop: "stop", tools: "tool_calls", length: "length", filter: "content_filter" };

const head = (model: string): object => ({ id: newId("chatcmpl-"), created: unixTime(), model });

const toolCallsOf = ({ toolCalls }: Answer): object[] =>
  toolCalls.map(({ id, name, arguments: input }) => ({
    id,
    type: "function",
    function: { name, arguments: JSON.stringify(input) },
  }));

const usageOf = ({ tokens: { input, output } }: Answer): object => ({
  prompt_tokens: input,
  completion_tokens: output,
  total_tokens: input + output,
});

/** OpenAI's Chat Completions. OpenAI returns no reasoning here; `reasoning_content` is where vLLM and others put it. */
export const completions: Dialect = {
  api: "completions",

  parse(json) {
    const body = Body.parse(json);
    return {
      model: body.model,
      messages: body.messages.map(({ role, content, tool_calls, tool_call_id }) => ({
        role,
        ...readContent(content),
        calls: tool_calls?.map(({ id }) => id),
        resultOf: tool_call_id ?? undefined,
      })),
      tools: body.tools?.map(({ name }) => name) ?? [],
      stream: body.stream ?? false,
      effort: body.reasoning_effort ?? undefined,
      temperature: body.temperature ?? undefined,
    };
  },

  whole(answer) {
    const message = {
      role: "assistant",
      content: answer.text,
      refusal: null,
      reasoning_content: answer.reasoning,
      tool_calls: answer.toolCalls.length > 0 ? toolCallsOf(answer) : undefined,
    };
    const choice = { index: 0, message, logprobs: null, finish_reason: FINISH_REASONS[answer.finish] };
    return { ...head(answer.model), object: "chat.completion", choices: [choice], usage: usageOf(answer) };
  },

  stream({ model, reasoning }, send) {
    const chunk = { ...head(model), object: "chat.completion.chunk" };
    const sendDelta = (delta: object, finish_reason: string | null = null): void => {
      send({ ...chunk, choices: [{ index: 0, delta, finish_reason }] });
    };
    if (reasoning) sendDelta({ role: "assistant", reasoning_content: reasoning });
    return {
      text(content) {
        sendDelta({ role: "assistant", content });
      },
      end(answer) {
        const tool_calls = toolCallsOf(answer).map((call, index) => ({ index, ...call }));
        if (tool_calls.length > 0) sendDelta({ role: "assistant", tool_calls });
        sendDelta({}, FINISH_REASONS[answer.finish]);
        send({ ...chunk, choices: [], usage: usageOf(answer) });
        send("[DONE]");
      },
    };
  },
};
