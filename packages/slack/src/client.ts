import { SurfaceError, type Log } from "@jumpseat/core";
import { LogLevel, WebAPIPlatformError, WebClient, type Logger, type WebClientOptions } from "@slack/web-api";

export interface SlackOptions {
  botToken: string;
  appToken?: string;
  signingSecret?: string;
  apiUrl: string;
}

export const TIMEOUT_MS = 10_000;

/**
 * Overrides the client's defaults, which have no timeout and retry a post after a server error, possibly duplicating
 * it.
 */
export function clientOptions({ apiUrl }: SlackOptions, log: Log): WebClientOptions {
  return {
    slackApiUrl: apiUrl,
    timeout: TIMEOUT_MS,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
    maxRequestConcurrency: 1000,
    logger: slackLogger(log),
  };
}

export function createClient(options: SlackOptions, log: Log): WebClient {
  return new WebClient(options.botToken, clientOptions(options, log));
}

/** Returns the error code from a Slack API error, such as `not_in_channel`, also if a `SurfaceError` wraps it. */
export function slackErrorCode(error: unknown): string | undefined {
  if (error instanceof SurfaceError) return slackErrorCode(error.cause);
  return error instanceof WebAPIPlatformError ? error.data.error : undefined;
}

/**
 * Adapts our log for Slack's libraries. Their debug and info lines contain whole payloads, so they are dropped.
 * Warnings and errors are logged at debug level, because failures also reach us as exceptions.
 */
export function slackLogger(log: Log): Logger {
  const ignore = (): void => undefined;
  const keep = (message: unknown): void => log.debug({ from: "slack" }, String(message));
  return {
    debug: ignore,
    info: ignore,
    warn: keep,
    error: keep,
    setLevel: ignore,
    setName: ignore,
    getLevel: () => LogLevel.WARN,
  };
}
