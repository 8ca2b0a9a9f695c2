import type { CatalogModel } from "./catalog.ts";
import type { Api, ParsedRequest } from "./dialects/dialect.ts";

/** An error, before it is put in a service's own shape. */
export interface Refusal {
  message: string;
  /** 400 unless given. */
  status?: number;
  code?: string;
  /** The argument at fault. */
  param?: string;
}

export type Rule = (request: ParsedRequest & { api: Api }, model: CatalogModel) => Refusal | undefined;

/** Each tool call needs a result, and each result a call. */
export const pairedToolCalls: Rule = ({ messages }) => {
  const calls = messages.flatMap((message) => message.calls ?? []);
  const results = messages.flatMap((message) => message.resultOf ?? []);
  const unanswered = calls.find((id) => !results.includes(id));
  if (unanswered) return { message: `No tool output found for function call ${unanswered}.` };
  const stray = results.find((id) => !calls.includes(id));
  return stray ? { message: `No tool call found for function call output with call_id ${stray}.` } : undefined;
};

export const imagesNeedVision: Rule = ({ messages }, { vision = true }) =>
  !vision && messages.some(({ images }) => images > 0)
    ? { message: "Invalid content type. image_url is only supported by certain models." }
    : undefined;

/** What OpenAI's own models refuse, at OpenAI and at Azure. */
export const openAiModelLimits: Rule = (request, { id, basedOn = id }) => {
  if (/^gpt-(?:[34]|5-chat)/.test(basedOn)) return withoutReasoning(request);
  if (!/^(?:o\d|gpt-\d)/.test(basedOn)) return undefined;

  const { api, effort, temperature = 1, tools } = request;
  if (temperature !== 1 && effort !== "none") {
    return {
      message: `Unsupported value: 'temperature' does not support ${temperature} with this model. Only the default (1) value is supported.`,
      code: "unsupported_value",
      param: "temperature",
    };
  }
  if (basedOn === "gpt-5-pro" && effort && effort !== "high") {
    const message = `Unsupported value: '${effort}' is not supported with this model. Supported values are: 'high'.`;
    return { message, code: "unsupported_value", param: "reasoning.effort" };
  }
  if (api !== "completions") return undefined;
  if (/-(?:codex|pro)\b/.test(basedOn)) {
    const message = "This model is only supported in v1/responses and not in v1/chat/completions.";
    return { status: 404, message, param: "model" };
  }
  const [, major = 0, minor = 0] = /^gpt-(\d+)(?:\.(\d+))?/.exec(basedOn) ?? [];
  if (Number(major) * 100 + Number(minor) >= 504 && tools.length > 0 && effort !== "none") {
    return {
      message: `Function tools with reasoning_effort are not supported for ${basedOn} in /v1/chat/completions. Please use /v1/responses instead.`,
      param: "reasoning_effort",
    };
  }
  return undefined;
};

function withoutReasoning({ api, effort, encryptedReasoning }: Parameters<Rule>[0]): Refusal | undefined {
  if (effort && api === "completions") return { message: "Unrecognized request argument supplied: reasoning_effort" };
  if (effort) {
    const message = "Unsupported parameter: 'reasoning.effort' is not supported with this model.";
    return { message, code: "unsupported_parameter", param: "reasoning.effort" };
  }
  return encryptedReasoning
    ? { message: "Encrypted content is not supported with this model.", param: "include" }
    : undefined;
}
