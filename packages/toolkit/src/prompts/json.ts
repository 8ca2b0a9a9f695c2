import { clip, JumpseatError, parseJson, type Session } from "@jumpseat/core";
import { z } from "zod";

/** Asks the model for JSON that matches `schema`. After an invalid answer it retries once, quoting the error. */
export async function askForJson<T>(session: Pick<Session, "send">, prompt: string, schema: z.ZodType<T>): Promise<T> {
  const first = readJson((await session.send({ text: prompt })).text, schema);
  if ("value" in first) return first.value;
  const retryPrompt = `That answer cannot be used.\n${first.failureReason}\n\nAnswer again, with the JSON alone.`;
  const second = readJson((await session.send({ text: retryPrompt })).text, schema);
  if ("value" in second) return second.value;
  throw new JumpseatError("model_failed", "The model twice gave an answer that could not be used.", {
    cause: second.failureReason,
  });
}

/** A schema for a non-empty string that truncates a long value, which is cheaper than asking the model again. */
export function clippedString(limit: number): z.ZodType<string> {
  return z
    .string()
    .trim()
    .min(1)
    .transform((text) => clip(text, limit));
}

/**
 * Extracts and validates the JSON in a model's answer. Models often wrap it in a code fence or a sentence, even when
 * told not to.
 */
export function readJson<T>(answer: string, schema: z.ZodType<T>): { value: T } | { failureReason: string } {
  const fenced = /^```(?:json)?\s*\n([^]*?)\n```\s*$/im.exec(answer)?.[1];
  const braced = answer.slice(answer.indexOf("{"), answer.lastIndexOf("}") + 1);
  const json = [answer, fenced ?? "", braced].map(parseJson).find((value) => value !== undefined);
  if (json === undefined) return { failureReason: "It is not valid JSON." };
  const result = schema.safeParse(json);
  return result.success ? { value: result.data } : { failureReason: z.prettifyError(result.error) };
}
