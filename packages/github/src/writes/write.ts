import { JumpseatError, type Audit } from "@jumpseat/core";
import { statusOf } from "../api/failures.ts";
import type { GitHubIdentity } from "../access/identity.ts";
import type { RestClient } from "../api/rest.ts";

/** Describes one change to GitHub. The client that executes it handles access checks, idempotency and the audit log. */
export interface GitHubWrite<T> {
  repo: string;
  /** What is changed, such as `acme/shop#7`. */
  subject: string;
  /** The audit log's text before the subject, such as "commented on". */
  verb: string;
  /** Returns the result if the change has already been made, and otherwise undefined. */
  find: (rest: RestClient) => Promise<T | undefined>;
  send: (rest: RestClient) => Promise<T>;
}

export function noWriteIdentityError(subject: string): JumpseatError {
  const hint = "Its operator must set GITHUB_TOKEN, or install the GitHub App there.";
  return new JumpseatError("settings", `Jumpseat has no identity that can write to ${subject}. ${hint}`);
}

/**
 * Throws unless the identity may write to `repo`, whether through the API or git. GitHub then applies the token's own
 * permissions.
 */
export async function assertMayWrite(
  identity: GitHubIdentity,
  repo: string,
  subject: string,
  audit: Audit,
): Promise<void> {
  if (identity.readOnly || (identity.confinedTo ?? repo) !== repo) {
    await audit({ kind: "refusal", what: `may not write to ${subject} as the service` });
    throw readOnlyError(identity);
  }
}

/** Returns the token for a `git push`, after the same access check as a write through the API. */
export async function pushToken(identity: GitHubIdentity, repo: string, audit: Audit): Promise<string> {
  await assertMayWrite(identity, repo, repo, audit);
  const token = await identity.token(repo);
  if (!token) throw noWriteIdentityError(repo);
  return token;
}

/**
 * Makes a change unless it has already been made, and audits it. After a server error or a timeout the write may still
 * have taken effect, so this looks for its result and does not resend it. `fence` throws if this attempt no longer owns
 * the run.
 */
export async function writeOnce<T>(
  rest: RestClient,
  { subject, verb, find, send }: GitHubWrite<T>,
  audit: Audit,
  fence?: () => Promise<void>,
): Promise<T> {
  if (rest.anonymous) throw noWriteIdentityError(subject);
  const earlier = await find(rest);
  if (earlier !== undefined) return earlier;
  await fence?.();
  const result = await send(rest).catch(async (error: unknown) => {
    const found = (statusOf(error) ?? 0) >= 500 ? await find(rest) : undefined;
    if (found === undefined) throw error;
    return found;
  });
  await audit({ kind: "write", what: `${verb} ${subject}` });
  return result;
}

function readOnlyError({ canSignIn, confinedTo }: GitHubIdentity): JumpseatError {
  if (confinedTo)
    return new JumpseatError("forbidden", `From here, Jumpseat writes only to ${confinedTo}. Ask in chat instead.`);
  if (canSignIn) return new JumpseatError("sign_in", "To write to GitHub, sign in with `login`.");
  const message = "Only Jumpseat's administrators may write to GitHub. Its operator can add you to `access.admins`.";
  return new JumpseatError("forbidden", message);
}
