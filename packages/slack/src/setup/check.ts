import { diagnostic, messageOf, type Diagnostic, type Log } from "@jumpseat/core";
import { createClient, slackErrorCode } from "../client.ts";
import { OPTIONAL_SCOPES, SCOPES } from "./manifest.ts";

const UPDATE_HINT = "Give the app the output of `jumpseat manifest slack` as its manifest, and reinstall it.";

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
    // A bot token cannot read the app's shortcuts, but a missing scope shows that the manifest is an older one.
    const scopes = optional.map(([scope, gives]) => `${scope} (${gives})`).join(", ");
    return diagnostic.warning(
      `@${user} in ${team} works, but lacks the scope ${scopes}, and probably the "Ask Jumpseat" shortcut (sends any message to Jumpseat). ${UPDATE_HINT}`,
    );
  } catch (error) {
    return diagnoseFailure(error, "SLACK_BOT_TOKEN", "Install the app, and copy the token from OAuth & Permissions.");
  }
}

/** Checks SLACK_APP_TOKEN by requesting a Socket Mode URL, without connecting to it. */
export async function checkAppToken(appToken: string, apiUrl: string, log: Log): Promise<Diagnostic> {
  const hint = "Under Basic Information, make an app-level token with the scope connections:write.";
  return createClient({ botToken: appToken, apiUrl }, log)
    .apps.connections.open({})
    .then(
      () => diagnostic.good("it can open a socket"),
      (error: unknown) => diagnoseFailure(error, "SLACK_APP_TOKEN", hint),
    );
}

function diagnoseFailure(error: unknown, setting: string, hint: string): Diagnostic {
  const refusal = slackErrorCode(error);
  if (refusal) return diagnostic.failure(`Slack refused ${setting} (${refusal}). ${hint}`);
  return diagnostic.failure(`Slack cannot be reached (${messageOf(error)}). Check the network, and SLACK_API_URL.`);
}
