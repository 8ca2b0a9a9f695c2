import { clip, JumpseatError, parseJson, type Session } from "@jumpseat/core";
import { z } from "zod";

/** Asks for an answer in JSON, and once more, with what was wrong, if it does not fit the schema. */
export async function askForJson<T>(session: Session, prompt: string, schema: z.ZodType<T>): Promise<T> {
  const first = readJson((await session.send({ text: prompt })).text, schema);
  if ("value" in first) return first.value;
  const again = `That answer cannot be used.\n${first.fault}\n\nAnswer again, with the JSON alone.`;
  const second = readJson((await session.send({ text: again })).text, schema);
  if ("value" in second) return second.value;
  throw new JumpseatError("model_failed", "The model twice gave an answer that could not be used.", {
    cause: second.fault,
  });
}

/** A field of text. One that is too long is cut, which costs less than asking again. */
export function clippedString(limit: number): z.ZodType<string> {
  return z
    .string()
    .trim()
    .min(1)
    .transform((text) => clip(text, limit));
}

/** Models wrap their JSON in a fence or in a sentence, whatever they are told. */
export function readJson<T>(answer: string, schema: z.ZodType<T>): { value: T } | { fault: string } {
  const fenced = /^```(?:json)?\s*\n([^]*?)\n```\s*$/im.exec(answer)?.[1];
  const braced = answer.slice(answer.indexOf("{"), answer.lastIndexOf("}") + 1);
  const json = [answer, fenced ?? "", braced].map(parseJson).find((value) => value !== undefined);
  if (json === undefined) return { fault: "It is not valid JSON." };
  const result = schema.safeParse(json);
  return result.success ? { value: result.data } : { fault: z.prettifyError(result.error) };
}
