import { z } from "zod";
import { newId, readContent, toolName, type Answer, type Dialect, type Message } from "./dialect.ts";

const Text = z.object({ type: z.literal("text"), text: z.string().min(1, "text content blocks must be non-empty") });
const Media = z.object({ type: z.enum(["image", "document"]), source: z.object({ type: z.string() }) });

const Block = z.discriminatedUnion("type", [
  Text,
  Media,
  z.object({ type: z.literal("thinking"), thinking: z.string(), signature: z.string().min(1) }),
  z.object({ type: z.literal("tool_use"), id: z.string(), name: z.string(), input: z.object({}) }),
  z.object({
    type: z.literal("tool_result"),
    tool_use_id: z.string(),
    content: z.union([z.string(), z.array(z.union([Text, Media]))]).optional(),
  }),
]);

const Turn = z.object({ role: z.enum(["user", "assistant"]), content: z.union([z.string(), z.array(Block)]) });

const Body = z
  .object({
    model: z.string().min(1),
    max_tokens: z.int().min(1),
    system: z.union([z.string(), z.array(Text)]).optional(),
    messages: z.array(Turn).min(1),
    tools: z.array(z.object({ name: toolName(128), input_schema: z.object({ type: z.literal("object") }) })).optional(),
    thinking: z.object({ type: z.string(), budget_tokens: z.int().min(1024).optional() }).optional(),
    output_config: z.object({ effort: z.string().optional() }).optional(),
    temperature: z.number().min(0).max(1).optional(),
    stream: z.boolean().optional(),
  })
  .refine(({ thinking, max_tokens }) => (thinking?.budget_tokens ?? 0) < max_tokens, {
    path: ["max_tokens"],
    error: "must be greater than `thinking.budget_tokens`",
  })
  .refine(({ thinking, temperature = 1 }) => !thinking || thinking.type === "disabled" || temperature === 1, {
    path: ["temperature"],
    error: "may only be set to 1 when thinking is enabled",
  });

/** Tool results are blocks of a user's turn here. Each becomes a message of its own, as in OpenAI's APIs. */
function toMessages({ role, content }: z.output<typeof Turn>): Message[] {
  if (typeof content === "string") return [{ role, ...readContent(content) }];
  const results = content
    .filter((block) => block.type === "tool_result")
    .map((block) => ({ role: "tool", ...readContent(block.content), resultOf: block.tool_use_id }));
  const rest = content.filter((block) => block.type !== "tool_result");
  const calls = rest.filter((block) => block.type === "tool_use").map(({ id }) => id);
  return rest.length > 0 ? [...results, { role, ...readContent(rest), calls }] : results;
}

const STOP_REASONS = { stop: "end_turn", tools: "tool_use", length: "max_tokens", filter: "refusal" };
const SIGNATURE = "c3RhbmQtaW4=";

const head = (model: string): object => ({ id: newId("msg_"), type: "message", role: "assistant", model });
const stopOf = ({ finish }: Answer): object => ({ stop_reason: STOP_REASONS[finish], stop_sequence: null });

/** Anthropic's Messages API. An answer is a list of blocks: the thinking, the text, and one for each tool call. */
export const messages: Dialect = {
  api: "messages",

  parse(json) {
    const body = Body.parse(json);
    const system = body.system ? [{ role: "system", ...readContent(body.system) }] : [];
    return {
      model: body.model,
      messages: [...system, ...body.messages.flatMap(toMessages)],
      tools: body.tools?.map(({ name }) => name) ?? [],
      stream: body.stream ?? false,
      effort: body.output_config?.effort,
      temperature: body.temperature,
    };
  },

  whole: (answer) => ({
    ...head(answer.model),
    ...stopOf(answer),
    content: [
      ...(answer.reasoning ? [{ type: "thinking", thinking: answer.reasoning, signature: SIGNATURE }] : []),
      ...(answer.text ? [{ type: "text", text: answer.text }] : []),
      ...answer.toolCalls.map(({ id, name, arguments: input }) => ({ type: "tool_use", id, name, input })),
    ],
    usage: { input_tokens: answer.tokens.input, output_tokens: answer.tokens.output },
  }),

  stream({ model, reasoning, inputTokens }, send) {
    let index = 0;
    const emit = (type: string, fields?: object): void => {
      send({ type, ...fields }, type);
    };
    const sendBlock = (content_block: object, ...deltas: object[]): void => {
      emit("content_block_start", { index, content_block });
      for (const delta of deltas) emit("content_block_delta", { index, delta });
      emit("content_block_stop", { index: index++ });
    };

    const usage = { input_tokens: inputTokens, output_tokens: 1 };
    emit("message_start", { message: { ...head(model), content: [], stop_reason: null, stop_sequence: null, usage } });
    emit("ping");
    if (reasoning) {
      sendBlock(
        { type: "thinking", thinking: "", signature: "" },
        { type: "thinking_delta", thinking: reasoning },
        { type: "signature_delta", signature: SIGNATURE },
      );
    }

    let inText = false;
    return {
      text(text) {
        if (!inText) emit("content_block_start", { index, content_block: { type: "text", text: "" } });
        inText = true;
        emit("content_block_delta", { index, delta: { type: "text_delta", text } });
      },
      end(answer) {
        if (inText) emit("content_block_stop", { index: index++ });
        for (const { id, name, arguments: input } of answer.toolCalls) {
          const delta = { type: "input_json_delta", partial_json: JSON.stringify(input) };
          sendBlock({ type: "tool_use", id, name, input: {} }, delta);
        }
        emit("message_delta", { delta: stopOf(answer), usage: { output_tokens: answer.tokens.output } });
        emit("message_stop");
      },
    };
  },
};
