import { secretsOf, type Settings } from "@jumpseat/config";
import type { Log } from "@jumpseat/core";
import { destination, pino, stdTimeFunctions } from "pino";

/** Matches secrets that are not in the settings: users' own tokens, and Slack URLs that act as credentials. */
const TOKENS = /\b(?:gh[pousr]_|github_pat_|xox[a-z]-|xapp-)[\w-]{6,}|https:\/\/hooks\.slack\.com\/[\w/]+/g;

/**
 * Creates a logger that writes JSON lines to standard error. Secrets are redacted from the serialized line, so they are
 * caught in any field.
 */
export function createLog(settings: Settings, level: string = settings.logLevel): Log {
  const secrets = secretsOf(settings).map((secret) => JSON.stringify(secret).slice(1, -1));
  const scrub = (line: string): string =>
    secrets.reduce((text, secret) => text.replaceAll(secret, "[secret]"), line).replace(TOKENS, "[secret]");
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: serializeError },
      hooks: { streamWrite: scrub },
    },
    destination({ fd: 2, sync: true }),
  );
}

/** Logs only selected fields of an error, because libraries attach whole requests, with headers and bodies. */
function serializeError(error: unknown, depth = 0): unknown {
  if (!(error instanceof Error)) return String(error);
  const code = "code" in error && typeof error.code === "string" ? error.code : undefined;
  const expected = error.name === "JumpseatError" || depth > 0;
  return {
    type: error.name,
    code,
    message: error.message,
    stack: expected ? undefined : error.stack,
    cause: error.cause !== undefined && depth < 4 ? serializeError(error.cause, depth + 1) : undefined,
  };
}
