import { randomUUID } from "node:crypto";
import { z } from "zod";

export type Api = "completions" | "responses" | "messages";

export interface Message {
  role: string;
  text: string;
  images: number;
  /** The ids of the tool calls that the message makes. */
  calls?: string[];
  /** The id of the tool call whose result the message is. */
  resultOf?: string;
}

/** A request's body, in terms that all dialects share. */
export interface ParsedRequest {
  model: string;
  messages: Message[];
  tools: string[];
  stream: boolean;
  effort?: string;
  temperature?: number;
  /** Whether the caller wants the model's reasoning back in encrypted form. */
  encryptedReasoning?: boolean;
}

/** A finished answer, in terms that all dialects share. */
export interface Answer {
  model: string;
  reasoning?: string;
  text: string;
  toolCalls: { id: string; name: string; arguments: object }[];
  finish: "stop" | "tools" | "length" | "filter";
  tokens: { input: number; output: number };
}

/** What is known of an answer when its stream opens. */
export type AnswerStart = Pick<Answer, "model" | "reasoning"> & { inputTokens: number };

/** Writes one server-sent event. */
export type SendEvent = (data: object | string, name?: string) => void;

/** One of the APIs in which a model is asked for an answer. */
export interface Dialect {
  api: Api;
  /** Throws a `ZodError` when the body is malformed. */
  parse: (body: unknown) => ParsedRequest;
  whole: (answer: Answer) => object;
  stream: (start: AnswerStart, send: SendEvent) => { text: (chunk: string) => void; end: (answer: Answer) => void };
}

export const toolName = (maxLength: number): z.ZodString =>
  z
    .string()
    .regex(/^[\w-]+$/)
    .max(maxLength);

/** Flattens content that is either a string or a list of typed parts. */
export function readContent(
  content: string | { type: string; text?: string }[] | null | undefined,
): Pick<Message, "text" | "images"> {
  const parts = typeof content === "string" ? [{ type: "text", text: content }] : (content ?? []);
  return {
    text: parts.flatMap(({ text }) => text ?? []).join("\n"),
    images: parts.filter(({ type }) => type.includes("image")).length,
  };
}

export const newId = (prefix: string): string => prefix + randomUUID().replaceAll("-", "").slice(0, 24);

export const unixTime = (): number => Math.floor(Date.now() / 1000);
