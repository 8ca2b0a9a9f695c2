import { secretsOf, type Settings } from "@jumpseat/config";
import { redact, type Log } from "@jumpseat/core";
import { destination, pino, stdTimeFunctions } from "pino";

/**
 * Creates a logger that writes JSON lines to standard error. Secrets are redacted from the serialized line, so they are
 * caught in any field.
 */
export function createLog(settings: Settings, level: string = settings.logLevel): Log {
  const secrets = secretsOf(settings);
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: serializeError },
      hooks: { streamWrite: (line) => redact(line, secrets) },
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
