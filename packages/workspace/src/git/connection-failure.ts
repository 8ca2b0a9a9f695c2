import { JumpseatError } from "@jumpseat/core";
import { failedWith } from "./git.ts";

/** The failures to reach GitHub that trying again cannot mend, by the words of git's HTTP libraries. */
const CAUSES: [RegExp, string][] = [
  [
    /CONNECT tunnel failed, response 40[37]|HTTP code 40[37] from proxy|returned error: 407/,
    "The proxy refused to connect to GitHub. Jumpseat's operator must check HTTPS_PROXY and NO_PROXY.",
  ],
  [
    /SSL certificate problem|certificate verification failed|certificate subject name/,
    "git does not trust GitHub's certificate. Jumpseat's operator must name the issuer's certificate in GIT_SSL_CAINFO.",
  ],
];

/** Explains a failed fetch or push that only a change of settings can mend. Undefined for any other failure. */
export function explainConnectionFailure(cause: unknown): JumpseatError | undefined {
  const [, message] = CAUSES.find(([pattern]) => failedWith(cause, pattern)) ?? [];
  return message === undefined ? undefined : new JumpseatError("settings", message, { cause });
}
