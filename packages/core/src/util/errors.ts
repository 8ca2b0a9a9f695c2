/** Stable codes. Scripts match on them, so add to the list and rename none. */
export const ERROR_CODES = [
  "usage",
  "settings",
  "unauthorized",
  "forbidden",
  "conflict",
  "sign_in",
  "over_budget",
  "rate_limited",
  "not_found",
  "too_large",
  "unavailable",
  "queue_full",
  "no_subscription",
  "no_model",
  "model_failed",
  "timeout",
  "stopped",
  "undeliverable",
  "set_aside",
  "internal",
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/** The one error family. `message` is for the user: what happened and what to do next. `cause` is for the log. */
export class JumpseatError extends Error {
  override readonly name = "JumpseatError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is JumpseatError {
  return error instanceof JumpseatError && codes.includes(error.code);
}

/** What a user may be told about any thrown value. An unexpected error's own text stays in the log. */
export function toUserError(error: unknown): JumpseatError {
  if (error instanceof JumpseatError) return error;
  const message = "Something went wrong inside Jumpseat. Try again; if it keeps happening, its log has the details.";
  return new JumpseatError("internal", message, { cause: error });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
