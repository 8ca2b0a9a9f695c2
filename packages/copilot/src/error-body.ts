import { clip, inlineCode } from "@jumpseat/core";
import { z } from "zod";
import type { Credential } from "./credential.ts";

const MAX_QUOTE = 400;
/** Replacing a shorter placeholder key, such as `x`, would garble the text and protect nothing. */
const MIN_SECRET = 4;
/** Keys of the common providers and of GitHub, whole or partly masked, and the value of an authorization header. */
const KEY = /\b(?:sk-|gsk_|xai-|AIza|gh[opsu]_|github_pat_)[\w*.-]{4,}|(?<=\bBearer )[\w.~+/=-]{12,}/g;

/** Providers nest the text in different ways: Gemini in an array, Ollama as a bare string, FastAPI as `detail`. */
const errorText: z.ZodType<string> = z.lazy(() =>
  z.union([
    z.string(),
    z.object({ message: z.string() }).transform(({ message }) => message),
    z.object({ error: errorText }).transform(({ error }) => error),
    z.object({ detail: errorText }).transform(({ detail }) => detail),
    z.tuple([errorText], z.unknown()).transform(([first]) => first),
  ]),
);

/** Extracts the sentence from the body of an error response. It is empty for an HTML page or an unknown shape. */
export function messageInBody(body: string): string {
  try {
    return errorText.safeParse(JSON.parse(body)).data ?? "";
  } catch {
    return /^\s*<|<html/i.test(body) ? "" : body;
  }
}

/** Quotes a provider's words as literal text, without the credential, the provider's address or anything like a key. */
export function quoteSafely(words: string, credential: Credential): string {
  const secrets = secretsOf(credential).filter((secret) => secret.length >= MIN_SECRET);
  const text = secrets
    .reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), words)
    .replace(KEY, "[hidden]")
    .replace(/(?<=:\/\/)[^\s/]*@|(?<=:\/\/[^\s?]{1,200})\?\S+/g, "")
    .replace(/[\s\p{Cc}]+/gu, " ");
  return inlineCode(clip(text.trim(), MAX_QUOTE));
}

function secretsOf(credential: Credential): string[] {
  if (credential.kind !== "provider") return [credential.token];
  const { key = "", url } = credential.provider;
  // A host with a port is a private server. A public provider's host is kept, since its messages link to its own pages.
  const { port, host } = new URL(url);
  return [key, url, port && host];
}
