import { JumpseatError, messageOf } from "@jumpseat/core";
import type { Credential } from "./credential.ts";

export const NO_CREDENTIAL = new JumpseatError(
  "no_model",
  "No model is set up. Jumpseat's operator can set COPILOT_GITHUB_TOKEN or JUMPSEAT_PROVIDER_URL.",
);

const REFUSED = {
  "own seat": "Copilot refused your sign-in. Use `logout`, and then `login`.",
  "shared seat": "GitHub refused the shared Copilot token. Jumpseat's operator must renew COPILOT_GITHUB_TOKEN.",
};

const NO_SUBSCRIPTION = {
  "own seat":
    "Your GitHub account has no GitHub Copilot subscription. Get one at https://github.com/settings/copilot, " +
    "or ask your organization for a seat.",
  "shared seat":
    "The shared account has no GitHub Copilot subscription. Jumpseat's operator can get one at " +
    "https://github.com/settings/copilot, or set JUMPSEAT_PROVIDER_URL to use another model.",
};

/** What the runtime reported in a `session.error` event. */
export class SessionFailure extends Error {
  override readonly name = "SessionFailure";

  constructor(
    message: string,
    readonly errorType: string,
    readonly statusCode?: number,
  ) {
    super(message);
  }
}

/**
 * Converts a runtime or model failure to an error for the user. The original message is kept only as the `cause`, for
 * the log, because it can contain the provider's URL.
 */
export function explainFailure(cause: unknown, credential: Credential): JumpseatError {
  if (cause instanceof JumpseatError) return cause;
  const fail = (code: JumpseatError["code"], message: string): JumpseatError =>
    new JumpseatError(code, message, { cause });
  const reported = cause instanceof SessionFailure ? cause : undefined;
  const status = reported?.statusCode ?? Number(/\b[45]\d\d\b/.exec(messageOf(cause))?.[0]);

  if (credential.kind === "provider") {
    if (status === 401 || status === 403) {
      return fail(
        "no_model",
        "The model provider refused its key. Jumpseat's operator must check JUMPSEAT_PROVIDER_KEY.",
      );
    }
    if (status === 404) {
      return fail("model_failed", "The provider has no such model. Check its name, and JUMPSEAT_PROVIDER_URL.");
    }
  } else if (status === 401) {
    return fail("no_model", REFUSED[credential.kind]);
  } else if (status === 403 || (status === 404 && /Copilot user info/.test(messageOf(cause)))) {
    return fail("no_subscription", NO_SUBSCRIPTION[credential.kind]);
  }
  if (status === 402 || reported?.errorType === "quota") {
    return fail("model_failed", "The model's quota is spent. Try again when it renews, or with another `--model`.");
  }
  if (status === 429) return fail("model_failed", "The model is rate limited. Try again in a minute.");
  return fail("model_failed", "The model did not answer. Try again in a minute.");
}
