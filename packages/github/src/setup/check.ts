import { DAY, diagnostic, formatDuration, JumpseatError, messageOf, type Diagnostic } from "@jumpseat/core";
import { createAppAuth } from "@octokit/auth-app";
import { z } from "zod";
import { rateLimitWait, statusOf } from "../api/failures.ts";
import { CI_PERMISSIONS, COMMAND_EVENTS, PERMISSIONS, WATCH_EVENTS } from "./manifest.ts";
import { RestClient } from "../api/rest.ts";
import { OAuthClient, type OAuthSettings } from "../sign-in/oauth.ts";

const EXPIRY_WARNING_MS = 30 * DAY;

const appSchema = z.object({
  slug: z.string(),
  permissions: z.record(z.string(), z.string()),
  events: z.array(z.string()).default([]),
});
const installationSchema = appSchema.pick({ permissions: true });

const restWith = (apiUrl: string, token: string): RestClient =>
  new RestClient(apiUrl, token, new AbortController().signal);

/** Checks GITHUB_TOKEN. A fine-grained token does not report its permissions, so it is tested by reading `repo`. */
export async function checkToken(apiUrl: string, token: string, repo?: string): Promise<Diagnostic> {
  const rest = restWith(apiUrl, token);
  try {
    const { data, headers } = await rest.page("/user", z.object({ login: z.string() }));
    if (repo && !(await readIfAllowed(rest, `/repos/${repo}/issues?per_page=1`, z.unknown()))) {
      const hint =
        "Check JUMPSEAT_DEFAULT_REPO, and give the token that repository, with Issues, Pull requests and Contents. " +
        "A token reaches an organization's private repositories only if that is its resource owner, and has approved it.";
      return diagnostic.failure(`GITHUB_TOKEN cannot read the issues of ${repo}. ${hint}`);
    }
    const scopes = headers["x-oauth-scopes"]?.toString();
    const expiresAt = Date.parse(String(headers["github-authentication-token-expiration"]));
    const expiry = Number.isNaN(expiresAt) ? "" : `expires on ${new Date(expiresAt).toISOString().slice(0, 10)}`;
    const warnings = [
      // Only a classic token reports scopes.
      scopes?.split(/, */).includes("repo") === false &&
        "GITHUB_TOKEN lacks the scope repo, so it cannot reach private repositories. Add it.",
      expiresAt - Date.now() <= EXPIRY_WARNING_MS &&
        `GITHUB_TOKEN ${expiry}. Regenerate it with a later expiration, or use a GitHub App, which needs no renewing.`,
    ].filter(Boolean);
    if (warnings.length > 0) return diagnostic.warning(warnings.join(" "));
    return diagnostic.good(data.login + (repo ? `, who can read ${repo}` : "") + (expiry && `; the token ${expiry}`));
  } catch (error) {
    return diagnoseFailure(error, "GITHUB_TOKEN", "It may have expired: make a new one.");
  }
}

/**
 * Checks the GitHub App's credentials and permissions, and that it is installed on `repo`. With `hasWebhook`, it checks
 * the App's events too.
 */
export async function checkApp(
  apiUrl: string,
  appId: string,
  privateKey: string,
  { repo, hasWebhook = false }: { repo?: string; hasWebhook?: boolean } = {},
): Promise<Diagnostic> {
  try {
    const rest = restWith(apiUrl, (await createAppAuth({ appId, privateKey })({ type: "app" })).token);
    const app = await rest.get("/app", appSchema);
    const lacking = Object.entries(PERMISSIONS).filter(
      ([name, access]) => ![access, "write"].includes(app.permissions[name] ?? ""),
    );
    if (lacking.length > 0) {
      const grade = lacking.every(([name]) => name in app.permissions) ? "warning" : "failure";
      const names = lacking.map((pair) => pair.join(": ")).join(", ");
      return diagnostic[grade](`The App of GITHUB_APP_ID lacks ${names}. Add them under Permissions & events.`);
    }
    const installation = repo && (await readIfAllowed(rest, `/repos/${repo}/installation`, installationSchema));
    if (repo && !installation)
      return diagnostic.warning(`The App of GITHUB_APP_ID is not installed on ${repo}. Install it, under Install App.`);
    const warnings = [
      ciWarning(app.permissions),
      installation && approvalWarning(app.permissions, installation.permissions, repo),
      hasWebhook && eventsWarning(app.events),
    ].filter(Boolean);
    return warnings.length > 0 ? diagnostic.warning(warnings.join(" ")) : diagnostic.good(app.slug);
  } catch (error) {
    return diagnoseFailure(
      error,
      "GITHUB_APP_ID with GITHUB_APP_PRIVATE_KEY",
      "Check that both are of one App, and the machine's clock.",
    );
  }
}

/** Checks GITHUB_CLIENT_ID by requesting a device code, which is then left to expire. */
export function checkClientId(settings: OAuthSettings): Promise<Diagnostic> {
  return new OAuthClient(settings).issueCode().then(
    () => diagnostic.good("the device flow is on"),
    (error: unknown) => diagnostic.failure(`GITHUB_CLIENT_ID does not work. ${messageOf(error)}`),
  );
}

function ciWarning(permissions: Record<string, string>): string | undefined {
  const names = Object.keys(CI_PERMISSIONS).flatMap((name) => (name in permissions ? [] : `${name}: read`));
  if (names.length === 0) return undefined;
  return `The App of GITHUB_APP_ID lacks ${names.join(", ")}, so \`fix\`, \`watch\` and \`summarize\` may not see failed checks. Add them under Permissions & events.`;
}

/** A permission that is added to an App has no effect until the owner of each installation approves it. */
function approvalWarning(
  asked: Record<string, string>,
  granted: Record<string, string>,
  repo: string,
): string | undefined {
  const names = Object.entries({ ...PERMISSIONS, ...CI_PERMISSIONS })
    .filter(([name, access]) => name in asked && ![access, "write"].includes(granted[name] ?? ""))
    .map((pair) => pair.join(": "));
  if (names.length === 0) return undefined;
  return `The App's installation on ${repo} has not been granted ${names.join(", ")}. Its owner must accept them, under Installed GitHub Apps.`;
}

/** An App with no events has no webhook. The secret is then a repository's or an organization's, which is not read here. */
function eventsWarning(events: string[]): string | undefined {
  const missing = (wanted: string[]): string[] => wanted.filter((event) => !events.includes(event));
  const [forCommands, forWatches] = [missing(COMMAND_EVENTS), missing(WATCH_EVENTS)];
  const names = [...forCommands, ...forWatches];
  if (events.length === 0 || names.length === 0) return undefined;
  const effect = `${forCommands.length > 0 ? "some `/copilot` commands do not arrive, and " : ""}a watch may react only at its next poll`;
  return `The App of GITHUB_APP_ID is not subscribed to ${names.join(", ")}, so ${effect}. Add them under Permissions & events.`;
}

async function readIfAllowed<T>(rest: RestClient, path: string, schema: z.ZodType<T>): Promise<T | undefined> {
  try {
    return await rest.get(path, schema);
  } catch (error) {
    if ((statusOf(error) !== 403 && statusOf(error) !== 404) || rateLimitWait(error)) throw error;
    return undefined;
  }
}

function diagnoseFailure(error: unknown, setting: string, hint: string): Diagnostic {
  if (error instanceof JumpseatError) return diagnostic.failure(error.message);
  const waitMs = rateLimitWait(error);
  if (waitMs)
    return diagnostic.warning(`GitHub's rate limit for ${setting} is spent. Check again in ${formatDuration(waitMs)}.`);
  const status = statusOf(error) ?? 500;
  if (status === 401 || status === 403) return diagnostic.failure(`GitHub refused ${setting} (${status}). ${hint}`);
  return diagnostic.failure(`GitHub cannot be reached (${messageOf(error)}). Check the network, and GITHUB_API_URL.`);
}
