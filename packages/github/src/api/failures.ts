import { clip, formatDuration, inlineCode, JumpseatError, messageOf, rootCause } from "@jumpseat/core";
import { RequestError } from "@octokit/request-error";

export function statusOf(error: unknown): number | undefined {
  return error instanceof RequestError ? error.status : undefined;
}

/** Returns how many milliseconds to wait if the error is a rate limit, and otherwise undefined. */
export function rateLimitWait(error: unknown): number | undefined {
  if (!(error instanceof RequestError)) return undefined;
  const { status, message } = error;
  const headers = error.response?.headers ?? {};
  const isSpent = headers["x-ratelimit-remaining"] === "0";
  if (status !== 429 && !(status === 403 && (isSpent || /rate limit/i.test(message)))) return undefined;
  const untilReset = isSpent && Number(headers["x-ratelimit-reset"]) * 1000 - Date.now();
  return Math.max(1000, Number(headers["retry-after"]) * 1000 || untilReset || 60_000);
}

/**
 * Converts a failed GitHub call into an error for the requester, and returns other errors unchanged. `subject` is what
 * was requested, such as `acme/shop#123`.
 */
export function explainFailure(error: unknown, subject: string, anonymous: boolean): unknown {
  if (!(error instanceof RequestError)) return error;
  const fail = (code: JumpseatError["code"], message: string): JumpseatError =>
    new JumpseatError(code, message, { cause: error });
  const { status, message } = error;

  const waitMs = rateLimitWait(error);
  if (waitMs !== undefined) {
    const raise = anonymous ? " With GITHUB_TOKEN set, the limit is far higher." : "";
    return fail("rate_limited", `GitHub's rate limit is spent. Try again in ${formatDuration(waitMs)}.${raise}`);
  }
  if (status === 401 && anonymous)
    return fail("settings", "GitHub answers this only with a token. Jumpseat's operator must set GITHUB_TOKEN.");
  if (status === 401) return fail("settings", "GitHub refused Jumpseat's token. Its operator must renew GITHUB_TOKEN.");
  // Octokit appends the URL of the documentation to GitHub's message.
  const [reason = ""] = message.split(" - http");
  if (status === 403 || status === 451)
    return fail("forbidden", `GitHub refused access to ${subject}: ${reason}${permissionAdvice(error)}`);
  if (status === 404) return fail("not_found", `${subject} was not found. Check it, and that Jumpseat may read it.`);
  if (status === 410) {
    const cause = /disabled/i.test(message) ? "cannot be read: the repository's issues are turned off" : "was deleted";
    return fail("not_found", `${subject} ${cause}. Check the number and the repository.`);
  }
  const networkFault = error.response ? undefined : explainNetworkFault(`${message} ${messageOf(rootCause(error))}`);
  if (networkFault) return fail("unavailable", networkFault);
  if (status >= 500) return fail("unavailable", "GitHub is not answering. Try again in a minute.");
  return fail("internal", `GitHub refused a request about ${subject} (${status}): ${inlineCode(clip(reason, 300))}`);
}

/** Explains a failure to connect that waiting is unlikely to cure. */
export function explainNetworkFault(reason: string): string | undefined {
  if (/certificate/i.test(reason))
    return "GitHub's certificate is not trusted. Jumpseat's operator must check GITHUB_API_URL, or name its authority in NODE_EXTRA_CA_CERTS.";
  if (reason.includes("ENOTFOUND"))
    return "GitHub's host was not found. Jumpseat's operator must check GITHUB_API_URL and DNS.";
  if (/Proxy response \(40[37]\)/.test(reason))
    return "The proxy refused the connection to GitHub. Jumpseat's operator must check HTTPS_PROXY with `jumpseat doctor`.";
  if (/ECONNREFUSED|wrong version number/.test(reason))
    return "Jumpseat cannot connect to GitHub. Its operator must check GITHUB_API_URL and any HTTPS_PROXY with `jumpseat doctor`.";
  return undefined;
}

/** GitHub names the permissions that a call needs in a header, with `;` between alternatives. */
function permissionAdvice({ message, response }: RequestError): string {
  const accepted = response?.headers["x-accepted-github-permissions"];
  if (!accepted || !/not accessible by/i.test(message)) return "";
  const alternatives = accepted.split(/; */).map(inlineCode).join(" or ");
  return `. The GitHub App or token needs this repository, and the permission ${alternatives}.`;
}
