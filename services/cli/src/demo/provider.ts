import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { decodeText, JumpseatError, messageOf, proxyVariables } from "@jumpseat/core";
import { parse } from "dotenv";

/** Matches the model provider's variables, and the proxy and certificate variables needed to reach it. */
const PROVIDER_VARIABLE =
  /^(?:JUMPSEAT_(?:PROVIDER_.+|MODEL)|(?:HTTPS?|ALL|NO)_PROXY|NODE_(?:EXTRA_CA_CERTS|USE_\w+)|SSL_CERT_\w+)$/i;

/**
 * Returns the variables of the user's own model provider, or undefined if none is configured. They are selected before
 * any validation, so that an incomplete Slack or Redis setting cannot stop the demo.
 */
export function readProviderVariables(env: NodeJS.ProcessEnv, cwd: string): Record<string, string> | undefined {
  const found: Record<string, string> = {};
  for (const [name, value] of [...Object.entries(readDotenv(join(cwd, ".env"))), ...Object.entries(env)]) {
    if (value?.trim() && PROVIDER_VARIABLE.test(name)) found[name] = value;
  }
  return (found.JUMPSEAT_PROVIDER_URL ?? found.JUMPSEAT_PROVIDER_KEY) ? found : undefined;
}

/** Adds a proxy that refuses every host but the provider's, unless the user needs a proxy of their own to reach it. */
export function withProxy(provider: Record<string, string>, refusingProxyUrl: string): Record<string, string> {
  if (Object.keys(proxyVariables(provider)).some((name) => !/^no_/i.test(name))) return provider;
  const host = URL.parse(provider.JUMPSEAT_PROVIDER_URL?.replace(/["']/g, "") ?? "")?.hostname ?? "";
  return { ...provider, all_proxy: refusingProxyUrl, no_proxy: host };
}

function readDotenv(path: string): Record<string, string> {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ? parse(decodeText(readFileSync(path))) : {};
  } catch (cause) {
    const message = `Cannot read ${path} (${messageOf(cause)}). Run the demo in another folder.`;
    throw new JumpseatError("settings", message, { cause });
  }
}
