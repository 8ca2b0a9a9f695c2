import { unescape } from "node:querystring";
import type { Settings } from "./settings.ts";

const MASK = "********";
/** Secrets are known by their names, so that a new setting is masked from its first day. */
const SECRET_NAME = /(?:token|key|secret|password|passphrase|credentials?|auth|authorization|headers?)$/i;
/** A proxy's address may have no scheme. A user name with no password is itself the credential. */
const URL_PASSWORD = /^((?:[a-z\d+]+:\/\/)?[^:/@]*:(?!\/\/)|[a-z\d+]+:\/\/(?=[^:/]+@))(.+)(?=@)/i;
const QUERY_SECRET = /([?&][\w-]*(?:token|key|secret|password|sig)=)([^&#]+)/gi;

/** The settings as plain data that is safe to print. */
export function maskSettings(settings: Settings): Record<string, unknown> {
  return replaceSecrets(settings, () => MASK);
}

/** Every secret, as written and as a URL's reader decodes it. The longest is first, since one may hold another. */
export function secretsOf(settings: Settings): string[] {
  const found = new Set<string>();
  replaceSecrets(settings, (secret) => {
    found.add(secret).add(unescape(secret));
    return secret;
  });
  return [...found].sort((a, b) => b.length - a.length);
}

function replaceSecrets(section: object, replace: (secret: string) => string): Record<string, unknown> {
  const keepLead = (_match: string, lead: string, secret: string): string => lead + replace(secret);
  const visit = (name: string, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map((item) => visit(name, item));
    if (typeof value === "object" && value !== null) return replaceSecrets(value, replace);
    if (typeof value !== "string") return value;
    if (SECRET_NAME.test(name)) return replace(value);
    return value.replace(URL_PASSWORD, keepLead).replace(QUERY_SECRET, keepLead);
  };
  const entries = Object.entries(section).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([name, value]) => [name, visit(name, value)]));
}
