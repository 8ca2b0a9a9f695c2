import { SurfaceError, type SurfaceFailure } from "@jumpseat/core";
import { WebAPIRateLimitedError } from "@slack/web-api";
import { slackErrorCode } from "./client.ts";

const INVITE =
  "I am not in this channel. Invite me with `/invite @Jumpseat` and try again, or send me a direct message.";
const ASK_ELSEWHERE = "Ask in another channel, or in a direct message.";
const ASK_ADMIN = "A Slack administrator can change that.";
const UPDATE_APP = "Jumpseat's operator must update the app from the manifest and reinstall it.";
const ARCHIVED = `This channel is archived. ${ASK_ELSEWHERE}`;
const CANNOT_POST = `This channel does not let me post. ${ASK_ELSEWHERE}`;
const NO_UPLOADS = `This workspace does not allow the answer's file to be uploaded. ${ASK_ADMIN}`;
const BAD_TOKEN = "Slack refused the bot's token. Jumpseat's operator must renew SLACK_BOT_TOKEN.";

const HINTS: Record<string, string> = {
  not_in_channel: INVITE,
  channel_not_found:
    "I am not in this channel, or it no longer exists. Invite me with `/invite @Jumpseat`, or send me a direct message.",
  is_archived: ARCHIVED,
  is_inactive: ARCHIVED,
  restricted_action: CANNOT_POST,
  restricted_action_read_only_channel: CANNOT_POST,
  restricted_action_thread_only_channel: "This channel lets me post only in threads. Mention me in one.",
  restricted_action_non_threadable_channel: `This channel has no threads, and I answer in one. ${ASK_ELSEWHERE}`,
  restricted_action_thread_locked: "This thread is locked. Ask in another.",
  cannot_reply_to_message: "That kind of message cannot have a thread. Ask in a new message.",
  messages_tab_disabled: `The Slack app's Messages tab is off. ${UPDATE_APP}`,
  message_limit_exceeded: `This workspace has reached Slack's limit on messages. ${ASK_ADMIN}`,
  edit_window_closed: `This workspace's time limit on edits has passed, so I cannot update my answer. ${ASK_ADMIN}`,
  ekm_access_denied: `This workspace has suspended messages here. ${ASK_ADMIN}`,
  file_uploads_disabled: NO_UPLOADS,
  file_uploads_except_images_disabled: NO_UPLOADS,
  file_type_not_allowed: NO_UPLOADS,
  file_upload_size_restricted: NO_UPLOADS,
  posting_to_channel_denied: `This channel does not let me share files. ${ASK_ELSEWHERE}`,
  storage_limit_reached: `This workspace's file storage is full. ${ASK_ADMIN}`,
  accesslimited: `This workspace does not accept calls from Jumpseat's network address. ${ASK_ADMIN}`,
  missing_scope: `The Slack app lacks a permission. ${UPDATE_APP}`,
};

const TOKEN_ERRORS = new Set([
  "invalid_auth",
  "not_authed",
  "token_revoked",
  "token_expired",
  "account_inactive",
  "not_allowed_token_type",
]);

const TRANSIENT_ERRORS = new Set([
  "internal_error",
  "fatal_error",
  "service_unavailable",
  "request_timeout",
  "ratelimited",
  "rate_limited",
  "update_failed",
  "file_update_failed",
  "messaging_processing_failed",
  // These last while a workspace or a channel is being migrated.
  "team_added_to_org",
  "org_login_required",
  "external_channel_migrating",
]);

/** Returns Slack's error code if it refused a call for good, and undefined for an outage or a rate limit. */
export function refusalOf(error: unknown): string | undefined {
  const code = slackErrorCode(error);
  return code && !TRANSIENT_ERRORS.has(code) ? code : undefined;
}

/** Whether Slack refused the token itself. */
export function isTokenRefusal(error: unknown): boolean {
  return TOKEN_ERRORS.has(slackErrorCode(error) ?? "");
}

/** Classifies an error from a Slack call, so that the delivery loop knows whether to wait, retry or give up. */
export function classifyFailure(error: unknown): SurfaceFailure {
  if (error instanceof WebAPIRateLimitedError) return { kind: "limited", waitMs: error.retryAfter * 1000 };
  const refusal = refusalOf(error);
  if (!refusal) return { kind: "unsure" };
  if (refusal === "message_not_found") return { kind: "gone" };
  if (isTokenRefusal(error)) return { kind: "refused", hint: BAD_TOKEN };
  return {
    kind: "refused",
    hint: HINTS[refusal] ?? `Slack refused the message (\`${refusal}\`). Give that code to Jumpseat's operator.`,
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
