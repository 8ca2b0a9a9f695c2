import { JumpseatError, type Audit } from "@jumpseat/core";
import { statusOf } from "./failures.ts";
import type { Identity } from "./identity.ts";
import type { Rest } from "./rest.ts";

/** One change to GitHub. Access, repeats and the audit log are seen to for it. */
export interface Write<T> {
  repo: string;
  /** What is changed, such as `acme/shop#7`. */
  subject: string;
  /** For the audit log, where the subject follows it: "commented on". */
  verb: string;
  /** The result, if the change has been made already. */
  find: (rest: Rest) => Promise<T | undefined>;
  send: (rest: Rest) => Promise<T>;
}

export function noWriter(subject: string): JumpseatError {
  const cure = "Its operator must set GITHUB_TOKEN, or install the GitHub App there.";
  return new JumpseatError("settings", `Jumpseat has no identity that can write to ${subject}. ${cure}`);
}

/** The rule for every write, by the API or by git. GitHub then applies the token's own rights. */
export async function checkWriter(identity: Identity, repo: string, subject: string, audit: Audit): Promise<void> {
  if (identity.readOnly || (identity.confinedTo ?? repo) !== repo) {
    await audit({ kind: "refusal", what: `may not write to ${subject} as the service` });
    throw readOnly(identity);
  }
}

export async function pushToken(identity: Identity, repo: string, audit: Audit): Promise<string> {
  await checkWriter(identity, repo, repo, audit);
  const token = await identity.token(repo);
  if (!token) throw noWriter(repo);
  return token;
}

/** A write with no clear answer may have taken effect, so it is looked for, and never sent again. */
export async function writeOnce<T>(
  rest: Rest,
  { subject, verb, find, send }: Write<T>,
  audit: Audit,
  fence?: () => Promise<void>,
): Promise<T> {
  if (rest.anonymous) throw noWriter(subject);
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

function readOnly({ canSignIn, confinedTo }: Identity): JumpseatError {
  if (confinedTo)
    return new JumpseatError("forbidden", `From here, Jumpseat writes only to ${confinedTo}. Ask in chat instead.`);
  if (canSignIn) return new JumpseatError("sign_in", "To write to GitHub, sign in with `login`.");
  const message = "Only Jumpseat's administrators may write to GitHub. Its operator can add you to `access.admins`.";
  return new JumpseatError("forbidden", message);
}
