/** Stable error codes. Users' scripts match on them, so codes may be added but never renamed. */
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

/** The class of all expected errors. `message` tells the user what happened and what to do next. `cause` is logged. */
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

/** Converts any thrown value to an error that is safe to show. An unexpected error's text is kept only as `cause`. */
export function toUserError(error: unknown): JumpseatError {
  if (error instanceof JumpseatError) return error;
  const message = "Something went wrong inside Jumpseat. Try again; if it keeps happening, its log has the details.";
  return new JumpseatError("internal", message, { cause: error });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The last error in a chain of causes. `fetch` reports every network failure in the same words, and the reason there. */
export function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause ? rootCause(error.cause) : error;
}
