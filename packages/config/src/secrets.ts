import { unescape } from "node:querystring";
import type { Settings } from "./settings.ts";

const MASK = "********";
/** Secrets are known by their names, so that a new setting is masked from its first day. */
const SECRET_NAME = /(?:token|key|secret|password|passphrase|credentials?|auth|authorization|headers?)$/i;
/** The operator chooses the names in these, so every value counts as a secret. */
const SECRET_RECORD = /^mcpServers\.[^.]+\.(?:env|headers)\./;
/** A value there such as `1` or `true` is masked, but hiding it wherever it occurs would shred the log. */
const SHORTEST_IN_RECORD = 6;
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
  replaceSecrets(settings, (secret, path) => {
    const doubtful = SECRET_RECORD.test(path) && !SECRET_NAME.test(path) && secret.length < SHORTEST_IN_RECORD;
    if (secret === "" || doubtful) return secret;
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
    const keepLead = (_match: string, lead: string, secret: string): string => lead + replace(secret, path);
    return value.replace(URL_PASSWORD, keepLead).replace(QUERY_SECRET, keepLead);
  };
  const entries = Object.entries(section).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([name, value]) => [name, visit(parent + name, value)]));
}
