import { clip, JumpseatError, parseJson, type Answer, type Session } from "@jumpseat/core";
import { z } from "zod";
import { GAP_NOTICES } from "./gaps.ts";

/** Asks the model for JSON that matches `schema`. After an invalid answer it retries once, quoting the error. */
export async function askForJson<T>(session: Pick<Session, "send">, prompt: string, schema: z.ZodType<T>): Promise<T> {
  const first = readAnswer(await session.send({ text: prompt }), schema);
  if ("value" in first) return first.value;
  const retryPrompt = `That answer cannot be used.\n${first.failureReason}\n\nAnswer again, with the JSON alone.`;
  const answer = await session.send({ text: retryPrompt });
  const second = readAnswer(answer, schema);
  if ("value" in second) return second.value;
  if (answer.gaps?.includes("cut off")) throw new JumpseatError("model_failed", GAP_NOTICES["cut off"]);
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

type Reading<T> = { value: T } | { failureReason: string };

/** An answer that was cut off is not read, because the JSON in it may be only a draft. */
function readAnswer<T>({ text, gaps = [] }: Answer, schema: z.ZodType<T>): Reading<T> {
  return gaps.includes("cut off") ? { failureReason: "It was cut off. Make it shorter." } : readJson(text, schema);
}

/**
 * Extracts and validates the JSON in a model's answer. Models often wrap it in a code fence or in sentences, even when
 * told not to, and some write drafts first. So the last valid object counts, unless a later one sets out to replace it.
 */
export function readJson<T>(answer: string, schema: z.ZodType<T>): Reading<T> {
  const whole = parseJson(answer);
  const candidates = whole === undefined ? objectsIn(answer) : [{ json: whole, end: answer.length }];
  let failureReason: string | undefined;
  for (const { json, end } of candidates.toReversed()) {
    const result = schema.safeParse(json);
    if (!result.success) {
      failureReason ??= z.prettifyError(result.error);
      continue;
    }
    const isDraft = Object.keys(json ?? {}).some((key) => answer.includes(`"${key}":`, end));
    if (!isDraft) return { value: result.data };
    break;
  }
  return { failureReason: failureReason ?? "It is not valid JSON." };
}

/** The outermost JSON objects in a text, each with the offset of its end. */
function objectsIn(text: string): { json: unknown; end: number }[] {
  const objects: { json: unknown; end: number }[] = [];
  for (const { index } of text.matchAll(/\{\s*["}]/g)) {
    if (index < (objects.at(-1)?.end ?? 0)) continue;
    const end = endOfObject(text, index);
    const json = parseJson(text.slice(index, end));
    if (json !== undefined) objects.push({ json, end });
  }
  return objects;
}

function endOfObject(text: string, start: number): number {
  let depth = 0;
  for (const { 0: token, index } of text.slice(start).matchAll(/"(?:[^"\\\n]|\\.)*"|[{}]/g)) {
    if (token === "{") depth++;
    if (token === "}" && --depth === 0) return start + index + 1;
  }
  return text.length;
}
