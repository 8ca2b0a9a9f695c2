import { readEnvironment } from "@jumpseat/config";
import { JumpseatError } from "@jumpseat/core";
import { discordManifest } from "@jumpseat/discord";
import { githubManifest } from "@jumpseat/github";
import { slackManifest } from "@jumpseat/slack";
import { COMMANDS } from "@jumpseat/tasks";

/** `jumpseat manifest`. It is run before the app's tokens exist, so it does not require complete settings. */
export function manifest(platform: string, http: boolean): object {
  const publicUrl = readEnvironment(process.env, process.cwd()).value?.PUBLIC_URL;
  if (platform === "discord") return discordManifest(COMMANDS);
  if (platform === "github") return githubManifest(publicUrl);
  if (http && !publicUrl)
    throw new JumpseatError("settings", "Set PUBLIC_URL to the address at which Slack reaches Jumpseat.");
  return slackManifest(http ? publicUrl : undefined);
}
