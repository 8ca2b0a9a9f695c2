import { SurfaceError, type SurfaceFailure } from "@jumpseat/core";
import { WebAPIRateLimitedError } from "@slack/web-api";
import { slackErrorCode } from "./client.ts";

const INVITE =
  "I am not in this channel. Invite me with `/invite @Jumpseat` and try again, or send me a direct message.";
const BAD_TOKEN = "Slack refused the bot's token. Jumpseat's operator must renew SLACK_BOT_TOKEN.";

const HINTS: Record<string, string> = {
  not_in_channel: INVITE,
  channel_not_found:
    "I am not in this channel, or it no longer exists. Invite me with `/invite @Jumpseat`, or send me a direct message.",
  is_archived: "This channel is archived. Try again in another.",
  restricted_action: "This channel does not let me post. Try again in another, or in a direct message.",
  missing_scope:
    "The Slack app lacks a permission. Jumpseat's operator must update it from the manifest and reinstall it.",
  invalid_auth: BAD_TOKEN,
  token_revoked: BAD_TOKEN,
  account_inactive: BAD_TOKEN,
};

const TRANSIENT_ERRORS = new Set([
  "internal_error",
  "fatal_error",
  "service_unavailable",
  "request_timeout",
  "ratelimited",
  "rate_limited",
]);

/** Classifies an error from a Slack call, so that the delivery loop knows whether to wait, retry or give up. */
export function classifyFailure(error: unknown): SurfaceFailure {
  if (error instanceof WebAPIRateLimitedError) return { kind: "limited", waitMs: error.retryAfter * 1000 };
  const refusal = slackErrorCode(error);
  if (!refusal || TRANSIENT_ERRORS.has(refusal)) return { kind: "unsure" };
  if (refusal === "message_not_found") return { kind: "gone" };
  return {
    kind: "refused",
    hint: HINTS[refusal] ?? `Slack refused the message (\`${refusal}\`). Try again elsewhere.`,
  };
}

/**
 * Awaits a Slack call and converts any failure into a `SurfaceError`, which tells the delivery loop whether to retry.
 */
export async function withSurfaceErrors<T>(work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (cause) {
    throw cause instanceof SurfaceError ? cause : new SurfaceError(classifyFailure(cause), { cause });
  }
}
