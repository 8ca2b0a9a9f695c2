import type { Log } from "@jumpseat/core";
import { LogLevel, WebAPIPlatformError, WebClient, type Logger, type WebClientOptions } from "@slack/web-api";

export interface SlackOptions {
  botToken: string;
  appToken?: string;
  signingSecret?: string;
  apiUrl: string;
}

export const TIMEOUT_MS = 10_000;

/** By default the client has no timeout and sends a post again after a server error, which can double a message. */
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

/** Slack's own name for what it refused, such as `not_in_channel`. */
export function slackErrorCode(error: unknown): string | undefined {
  return error instanceof WebAPIPlatformError ? error.data.error : undefined;
}

/** The libraries' debug lines hold whole payloads, and their errors reach us as exceptions, so little is kept. */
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
