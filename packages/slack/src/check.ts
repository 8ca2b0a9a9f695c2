import { finding, messageOf, type Finding, type Log } from "@jumpseat/core";
import { createClient, refusalOf } from "./client.ts";
import { SCOPES } from "./manifest.ts";

export async function checkBotToken(botToken: string, apiUrl: string, log: Log): Promise<Finding> {
  try {
    const { user = "", team = "", response_metadata } = await createClient({ botToken, apiUrl }, log).auth.test();
    const missing = SCOPES.filter((scope) => response_metadata?.scopes?.includes(scope) === false);
    if (missing.length === 0) return finding.good(`@${user} in ${team}`);
    const cure = "Give the app the output of `jumpseat manifest slack` as its manifest, and reinstall it.";
    return finding.failure(`SLACK_BOT_TOKEN lacks the scopes ${missing.join(", ")}. ${cure}`);
  } catch (error) {
    return failed(error, "SLACK_BOT_TOKEN", "Install the app, and copy the token from OAuth & Permissions.");
  }
}

/** It asks for a socket's address, and opens none. */
export async function checkAppToken(appToken: string, apiUrl: string, log: Log): Promise<Finding> {
  const cure = "Under Basic Information, make an app-level token with the scope connections:write.";
  return createClient({ botToken: appToken, apiUrl }, log)
    .apps.connections.open({})
    .then(
      () => finding.good("it can open a socket"),
      (error: unknown) => failed(error, "SLACK_APP_TOKEN", cure),
    );
}

function failed(error: unknown, setting: string, cure: string): Finding {
  const refusal = refusalOf(error);
  if (refusal) return finding.failure(`Slack refused ${setting} (${refusal}). ${cure}`);
  return finding.failure(`Slack cannot be reached (${messageOf(error)}). Check the network, and SLACK_API_URL.`);
}
