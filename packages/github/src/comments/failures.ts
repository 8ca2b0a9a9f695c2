import { hasCode, messageOf, SurfaceError, type SurfaceFailure } from "@jumpseat/core";
import { explainFailure, rateLimitWait, statusOf } from "../api/failures.ts";
import { RedirectError } from "../api/rest.ts";

/**
 * Converts a failed call on the comments of `subject` into a `SurfaceError`, which tells the delivery loop whether to
 * retry.
 */
export function toSurfaceError(cause: unknown, subject: string): SurfaceError {
  return cause instanceof SurfaceError ? cause : new SurfaceError(classifyFailure(cause, subject), { cause });
}

function classifyFailure(cause: unknown, subject: string): SurfaceFailure {
  const refused = (hint: string): SurfaceFailure => ({ kind: "refused", hint });
  if (cause instanceof RedirectError)
    return refused(`${subject} has moved, so it takes no comments. Ask in its new place.`);
  const waitMs = rateLimitWait(cause instanceof Error && hasCode(cause, "rate_limited") ? cause.cause : cause);
  if (waitMs !== undefined) return { kind: "limited", waitMs };
  if (statusOf(cause) === 403 && /\blocked/i.test(messageOf(cause)))
    return refused(`${subject} is locked, so Jumpseat cannot comment. Unlock it, and ask again.`);
  const failure = explainFailure(cause, subject, false);
  return hasCode(failure, "unavailable") ? { kind: "unsure" } : refused(messageOf(failure));
}
