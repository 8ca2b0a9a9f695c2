import { unescape } from "node:querystring";
import { inlineSecrets, MIN_SECRET_LENGTH, randomWords } from "@jumpseat/core";
import type { Settings } from "./settings.ts";

const MASK = "********";
/** Secrets are recognized by the setting's name, so a new setting is masked without being listed here. */
const SECRET_NAME = /(?:token|key|secret|password|passphrase|credentials?|auth|authorization|headers?)$/i;
/** The operator chooses the key names in these records, so every value is treated as a secret. */
const SECRET_RECORD = /^(?:mcpServers\.[^.]+\.(?:env|headers)|repoSecrets)\./;
/** Shell commands, which may have a credential written into them. */
const COMMAND = /^repos\..+\.(?:setup|verify|lint\.(?:command|fix))$/;
/**
 * Shorter values in those records, such as `1` or `true`, are masked in printed settings but not redacted from logs,
 * where replacing every occurrence would make the lines unreadable.
 */
const SHORTEST_IN_RECORD = 6;
/** Matches the password in a URL, or the user name if it has no password. A proxy address may lack the scheme. */
const URL_PASSWORD = /^((?:[a-z\d+]+:\/\/)?[^:/@]*:(?!\/\/)|[a-z\d+]+:\/\/(?=[^:/]+@))(.+)(?=@)/i;
const QUERY_SECRET = /([?&][\w-]*(?:token|key|secret|password|sig)=)([^&#]+)/gi;

/** The settings as plain data that is safe to print. */
export function maskSettings(settings: Settings): Record<string, unknown> {
  return replaceSecrets(settings, () => MASK);
}

/**
 * Every secret in the settings, for redaction from logs: as written, percent-decoded, and without a prefix such as
 * "Bearer". Sorted longest first, because one secret may contain another.
 */
export function secretsOf(settings: Settings): string[] {
  const found = new Set<string>();
  replaceSecrets(settings, (secret, path) => {
    const tooShortToRedact = SECRET_RECORD.test(path) && !SECRET_NAME.test(path) && secret.length < SHORTEST_IN_RECORD;
    const isCommonWord = path.startsWith("repos.") && secret.length < MIN_SECRET_LENGTH;
    if (secret === "" || tooShortToRedact || isCommonWord) return secret;
    found
      .add(secret)
      .add(unescape(secret))
      .add(secret.replace(/^(?:bearer|basic|token) +(?=\S)/i, ""));
    return secret;
  });
  return [...found].sort((a, b) => b.length - a.length);
}

function replaceSecrets(
  section: object,
  replace: (secret: string, path: string) => string,
  parent = "",
): Record<string, unknown> {
  const visit = (path: string, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map((item) => visit(path, item));
    if (typeof value === "object" && value !== null) return replaceSecrets(value, replace, `${path}.`);
    if (typeof value !== "string") return value;
    if (SECRET_NAME.test(path) || SECRET_RECORD.test(path)) return replace(value, path);
    if (COMMAND.test(path)) {
      const inline = [...inlineSecrets(value), ...randomWords(value)].sort((a, b) => b.length - a.length);
      return inline.reduce((command, secret) => command.replaceAll(secret, () => replace(secret, path)), value);
    }
    const keepLead = (_match: string, lead: string, secret: string): string => lead + replace(secret, path);
    return value.replace(URL_PASSWORD, keepLead).replace(QUERY_SECRET, keepLead);
  };
  const entries = Object.entries(section).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([name, value]) => [name, visit(parent + name, value)]));
}
