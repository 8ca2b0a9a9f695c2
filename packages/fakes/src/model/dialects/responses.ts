import { z } from "zod";
import { newId, readContent, toolName, unixTime, type Answer, type Dialect, type Message } from "./dialect.ts";

const Content = z.union([
  z.string(),
  z.array(
    z.discriminatedUnion("type", [
      z.object({ type: z.enum(["input_text", "output_text"]), text: z.string() }),
      z.object({ type: z.enum(["input_image", "input_file", "refusal"]) }),
    ]),
  ),
]);

const Item = z.union([
  z
    .object({ role: z.enum(["system", "developer", "user", "assistant"]), content: Content })
    .transform(({ role, content }): Message[] => [{ role, ...readContent(content) }]),
  z
    .object({ type: z.enum(["function_call", "custom_tool_call"]), call_id: z.string(), name: z.string() })
    .transform(({ call_id }): Message[] => [{ role: "assistant", text: "", images: 0, calls: [call_id] }]),
  z
    .object({ type: z.enum(["function_call_output", "custom_tool_call_output"]), call_id: z.string(), output: Content })
    .transform(({ call_id, output }): Message[] => [{ role: "tool", ...readContent(output), resultOf: call_id }]),
  z.object({ type: z.literal("reasoning"), summary: z.array(z.unknown()) }).transform((): Message[] => []),
]);

const Body = z.object({
  model: z.string().min(1),
  instructions: z.string().nullish(),
  input: z.preprocess(
    (input) => (typeof input === "string" ? [{ role: "user", content: input }] : input),
    z.array(Item).min(1),
  ),
  tools: z.array(z.object({ type: z.enum(["function", "custom"]), name: toolName(64) })).nullish(),
  reasoning: z.object({ effort: z.string().nullish() }).nullish(),
  include: z.array(z.string()).nullish(),
  temperature: z.number().min(0).max(2).nullish(),
  stream: z.boolean().nullish(),
});

const INCOMPLETE: Partial<Record<Answer["finish"], string>> = { length: "max_output_tokens", filter: "content_filter" };

const statusOf = ({ finish }: Answer): string => (INCOMPLETE[finish] ? "incomplete" : "completed");
const textPart = (text: string): object => ({ type: "output_text", text, annotations: [], logprobs: [] });
const summaryPart = (text: string): object => ({ type: "summary_text", text });

const reasoningItem = (text: string) => ({
  id: newId("rs_"),
  type: "reasoning",
  summary: [summaryPart(text)],
  encrypted_content: Buffer.from(text).toString("base64"),
});

const messageItem = (status: string, content: object[]) => ({
  id: newId("msg_"),
  type: "message",
  role: "assistant",
  status,
  content,
});

const callItem = ({ id, name, arguments: input }: Answer["toolCalls"][number]) => ({
  id: newId("fc_"),
  type: "function_call",
  status: "completed",
  call_id: id,
  name,
  arguments: JSON.stringify(input),
});

const started = (model: string): object => ({
  id: newId("resp_"),
  object: "response",
  created_at: unixTime(),
  status: "in_progress",
  model,
  output: [],
  error: null,
  incomplete_details: null,
  instructions: null,
  metadata: {},
  tools: [],
  tool_choice: "auto",
  parallel_tool_calls: true,
  temperature: 1,
  top_p: 1,
});

function finished(response: object, answer: Answer, output: object[]): object {
  const reason = INCOMPLETE[answer.finish];
  const usage = {
    input_tokens: answer.tokens.input,
    input_tokens_details: { cached_tokens: 0, cache_write_tokens: 0 },
    output_tokens: answer.tokens.output,
    output_tokens_details: { reasoning_tokens: 0 },
    total_tokens: answer.tokens.input + answer.tokens.output,
  };
  return { ...response, status: statusOf(answer), incomplete_details: reason ? { reason } : null, output, usage };
}

/** OpenAI's Responses API. An answer is a list of items: the reasoning, the message, and one for each tool call. */
export const responses: Dialect = {
  api: "responses",

  parse(json) {
    const body = Body.parse(json);
    const system = body.instructions ? [{ role: "system", ...readContent(body.instructions) }] : [];
    return {
      model: body.model,
      messages: [...system, ...body.input.flat()],
      tools: body.tools?.map(({ name }) => name) ?? [],
      stream: body.stream ?? false,
      effort: body.reasoning?.effort ?? undefined,
      temperature: body.temperature ?? undefined,
      encryptedReasoning: body.include?.includes("reasoning.encrypted_content"),
    };
  },

  whole: (answer) =>
    finished(started(answer.model), answer, [
      ...(answer.reasoning ? [reasoningItem(answer.reasoning)] : []),
      ...(answer.text ? [messageItem(statusOf(answer), [textPart(answer.text)])] : []),
      ...answer.toolCalls.map(callItem),
    ]),

  stream({ model, reasoning }, send) {
    const response = started(model);
    const output: object[] = [];
    let sequence = 0;
    const emit = (event: string, fields: object): void => {
      send({ type: `response.${event}`, sequence_number: sequence++, ...fields }, `response.${event}`);
    };
    /** Announces an item, and returns the fields that place its later events. */
    const open = (item: { id: string } & Record<string, unknown>): object => {
      emit("output_item.added", { output_index: output.length, item });
      return { output_index: output.length, item_id: item.id };
    };
    const close = (item: object): void => {
      emit("output_item.done", { output_index: output.length, item });
      output.push(item);
    };

    emit("created", { response });
    emit("in_progress", { response });
    if (reasoning) {
      const item = reasoningItem(reasoning);
      const at = { ...open({ ...item, summary: [] }), summary_index: 0 };
      emit("reasoning_summary_part.added", { ...at, part: summaryPart("") });
      emit("reasoning_summary_text.delta", { ...at, delta: reasoning });
      emit("reasoning_summary_text.done", { ...at, text: reasoning });
      emit("reasoning_summary_part.done", { ...at, part: summaryPart(reasoning) });
      close(item);
    }

    const message = messageItem("in_progress", []);
    let textAt: object | undefined;
    return {
      text(delta) {
        if (!textAt) {
          textAt = { ...open(message), content_index: 0 };
          emit("content_part.added", { ...textAt, part: textPart("") });
        }
        emit("output_text.delta", { ...textAt, delta, logprobs: [] });
      },
      end(answer) {
        if (textAt) {
          emit("output_text.done", { ...textAt, text: answer.text, logprobs: [] });
          emit("content_part.done", { ...textAt, part: textPart(answer.text) });
          close({ ...message, status: statusOf(answer), content: [textPart(answer.text)] });
        }
        for (const call of answer.toolCalls.map(callItem)) {
          const at = open({ ...call, status: "in_progress", arguments: "" });
          emit("function_call_arguments.delta", { ...at, delta: call.arguments });
          emit("function_call_arguments.done", { ...at, name: call.name, arguments: call.arguments });
          close(call);
        }
        emit(statusOf(answer), { response: finished(response, answer, output) });
      },
    };
  },
};
