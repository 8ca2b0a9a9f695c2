/** Recognizes the refusals that a smaller request can get past. Providers share no error code for them. */

import { SessionFailure } from "./failures.ts";

const TOO_LONG = [
  /context[ _-]?(?:length|window|size|limit)|maximum (?:prompt|model|sequence) length|max_model_len/i,
  /(?:prompt|input|request|message|conversation)s?(?: \w+)? (?:is |are |was )?too (?:long|large)/i,
  /token count .*exceeds|too many (?:\w+ )?tokens|exceed\w* .*(?:token limit|max\w* (?:\w+ ){0,2}(?:tokens|length))/i,
  /reduce the length|max_prompt_tokens|tokens_limit_reached|`inputs` tokens/i,
];
const NO_IMAGES = /image|vision|multi-?modal|mmproj|content\S*\.type|content\W* must be a string|only .*\btext\b/i;

/** What is left of a request that the provider refused without giving its limit. */
const BLIND_SHARE = 0.5;
/** Keeps the next request clear of the limit, with room for the answer. */
const MARGIN = 0.7;

/** If the model refused a request as too long, returns the share of it to send next. */
export function shareThatFits(error: unknown): number | undefined {
  if (!(error instanceof SessionFailure) || error.statusCode === 429) return undefined;
  const { errorType, statusCode } = error;
  const message = wordsOf(error);
  const isTooLong = errorType === "context_limit" || statusCode === 413 || TOO_LONG.some((text) => text.test(message));
  if (!isTooLong) return undefined;
  // Most providers give the limit and the request's size, in either order.
  const numbers = message.match(/(?<![\w.:-])\d[\d,]{2,}\d(?![\w:-])/g) ?? [];
  const [first, second] = new Set(numbers.map((number) => Number(number.replaceAll(",", ""))));
  return first && second ? (MARGIN * Math.min(first, second)) / Math.max(first, second) : BLIND_SHARE;
}

/**
 * Whether images may be why the model refused a request. Some providers say only that a parameter is invalid, so any
 * 400 counts: if images were not the cause, the request fails again in the same way.
 */
export function mayRefuseImages(error: unknown): boolean {
  if (!(error instanceof SessionFailure)) return false;
  return [400, 415, 422].includes(error.statusCode ?? 0) || NO_IMAGES.test(wordsOf(error));
}

function wordsOf({ body = "", message }: SessionFailure): string {
  return `${body}\n${message}`;
}
