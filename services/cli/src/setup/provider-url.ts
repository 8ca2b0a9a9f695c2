import type { Settings } from "@jumpseat/config";

type Provider = NonNullable<Settings["copilot"]["provider"]>;

/** The endpoints that people copy from a provider's examples. Those under `/api` belong to Ollama's own API. */
const ENDPOINT = /\/(?:(?:chat\/)?completions|responses|messages|models|api\/(?:chat|generate|tags))$/;

/**
 * Returns the base URL that this kind of provider usually has, or undefined if `url` already has that form. The runtime
 * adds `/v1` for Anthropic and `/openai` for Azure, but nothing for OpenAI.
 */
export function usualProviderUrl({ type, url }: Pick<Provider, "type" | "url">): string | undefined {
  const { origin, pathname, search, hash } = new URL(url);
  const given = pathname.replace(/\/+$/, "");
  const base = given.replace(ENDPOINT, "");
  const unversioned = base.replace(/(?:\/v1)+$/, "");
  const path = {
    // A path with a version of its own, such as Gemini's `/v1beta/openai`, is complete.
    openai: /\/v\d/.test(unversioned) ? unversioned : `${unversioned}/v1`,
    anthropic: unversioned,
    azure: unversioned.replace(/\/openai(?:\/deployments\/.*)?$/, ""),
  }[type];
  // The runtime appends its endpoint to the whole URL, so a query would swallow it.
  return path === given && !search && !hash ? undefined : origin + path;
}
