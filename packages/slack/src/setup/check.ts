import { diagnostic, JumpseatError, messageOf, SECOND, withTimeout, type Diagnostic, type Log } from "@jumpseat/core";
import { createClient, type SlackOptions } from "../client.ts";
import { isTokenRefusal, refusalOf } from "../failures.ts";
import { OPTIONAL_SCOPES, SCOPES } from "./manifest.ts";

const UPDATE_HINT = "Give the app the output of `jumpseat manifest slack` as its manifest, and reinstall it.";
const TOKEN_HINTS = {
  SLACK_BOT_TOKEN: "Install the app, and copy the token from OAuth & Permissions.",
  SLACK_APP_TOKEN: "Under Basic Information, make an app-level token with the scope connections:write.",
};
type TokenSetting = keyof typeof TOKEN_HINTS;

/** How long a starting service waits for Slack's verdict on its tokens. */
const START_CHECK_MS = 3 * SECOND;

/** Throws a settings error if Slack refuses a token. An outage passes, because the service waits for Slack to return. */
export async function assertTokensAccepted(options: SlackOptions, log: Log): Promise<void> {
  async function check(setting: TokenSetting, call: Promise<unknown>): Promise<void> {
    await withTimeout(START_CHECK_MS, call).catch((cause: unknown) => {
      if (isTokenRefusal(cause) || refusalOf(cause) === "missing_scope")
        throw new JumpseatError("settings", diagnoseFailure(cause, setting).text, { cause });
    });
  }
  const { appToken } = options;
  await Promise.all([
    check("SLACK_BOT_TOKEN", createClient(options, log).auth.test()),
    appToken &&
      check("SLACK_APP_TOKEN", createClient({ ...options, botToken: appToken }, log).apps.connections.open({})),
  ]);
}

/** Checks that SLACK_BOT_TOKEN is valid and has every scope that Jumpseat needs. */
export async function checkBotToken(botToken: string, apiUrl: string, log: Log): Promise<Diagnostic> {
  try {
    const { user = "", team = "", response_metadata } = await createClient({ botToken, apiUrl }, log).auth.test();
    const lacks = (scope: string): boolean => response_metadata?.scopes?.includes(scope) === false;
    const missing = SCOPES.filter(lacks);
    if (missing.length > 0)
      return diagnostic.failure(`SLACK_BOT_TOKEN lacks the scopes ${missing.join(", ")}. ${UPDATE_HINT}`);
    const optional = Object.entries(OPTIONAL_SCOPES).filter(([scope]) => lacks(scope));
    if (optional.length === 0) return diagnostic.good(`@${user} in ${team}`);
    const lacking = optional.map(([scope, gives]) => `the scope ${scope} (${gives})`);
    // A bot token cannot read the app's shortcuts, but every manifest with this scope has the shortcut.
    if (lacks("usergroups:read")) lacking.push('probably the "Ask Jumpseat" shortcut (sends any message to Jumpseat)');
    return diagnostic.warning(`@${user} in ${team} works, but lacks ${lacking.join(", and ")}. ${UPDATE_HINT}`);
  } catch (error) {
    return diagnoseFailure(error, "SLACK_BOT_TOKEN");
  }
}

/** Checks SLACK_APP_TOKEN by requesting a Socket Mode URL, without connecting to it. */
export async function checkAppToken(appToken: string, apiUrl: string, log: Log): Promise<Diagnostic> {
  return createClient({ botToken: appToken, apiUrl }, log)
    .apps.connections.open({})
    .then(
      () => diagnostic.good("it can open a socket"),
      (error: unknown) => diagnoseFailure(error, "SLACK_APP_TOKEN"),
    );
}

function diagnoseFailure(error: unknown, setting: TokenSetting): Diagnostic {
  const refusal = refusalOf(error);
  if (refusal) return diagnostic.failure(`Slack refused ${setting} (${refusal}). ${TOKEN_HINTS[setting]}`);
  return diagnostic.failure(`Slack cannot be reached (${messageOf(error)}). Check the network, and SLACK_API_URL.`);
}
