import { randomBytes } from "node:crypto";
import { intro, outro } from "@clack/prompts";
import { githubUrls, readText, resolvePath } from "@jumpseat/config";
import { NEW_DISCORD_APP_URL } from "@jumpseat/discord";
import { newAppUrl, newTokenUrl } from "@jumpseat/github";
import { newSlackAppUrl } from "@jumpseat/slack";
import { Prompter } from "./prompter.ts";
import type { EnvFile } from "./env-file.ts";

const TOKEN_LIFETIME = "It lasts 30 days, unless you choose another Expiration.";

/** Asks the interactive questions of `jumpseat init`: default repository, chat platform, GitHub access and model. */
export async function interview(envFile: EnvFile, options: { force: boolean; check: boolean }): Promise<void> {
  const prompter = new Prompter(envFile, options);
  const { serverUrl } = githubUrls(envFile.all.GITHUB_API_URL, envFile.all.GITHUB_SERVER_URL);
  intro("Setting up Jumpseat");
  if (prompter.shouldAsk("JUMPSEAT_DEFAULT_REPO"))
    await prompter.fill({
      name: "JUMPSEAT_DEFAULT_REPO",
      message: "Which repository is a bare #123 in? Everyone in chat may read it.",
      optional: true,
    });
  await chat(prompter);
  await github(prompter, serverUrl);
  await model(prompter, serverUrl);
  outro("That is all.");
}

async function chat(prompter: Prompter): Promise<void> {
  const { SLACK_BOT_TOKEN, SLACK_APP_TOKEN, SLACK_SIGNING_SECRET } = prompter.envFile.all;
  const isHalfDone = SLACK_BOT_TOKEN && !SLACK_APP_TOKEN && !SLACK_SIGNING_SECRET;
  if (isHalfDone) return slackSocket(prompter);
  if (!prompter.shouldAsk("SLACK_BOT_TOKEN", "DISCORD_TOKEN")) return;
  const where = await prompter.choose("Where will people use it?", {
    slack: ["Slack"],
    discord: ["Discord"],
    both: ["Both"],
    none: ["Neither", "the terminal, the console and the API"],
  });
  if (where === "slack" || where === "both") {
    prompter.explain(
      ["This link creates the Slack app, with its permissions filled in. Then install it."],
      newSlackAppUrl(),
    );
    await prompter.fill({
      name: "SLACK_BOT_TOKEN",
      message: "The Bot User OAuth Token, under OAuth & Permissions",
      secret: true,
    });
    if (prompter.envFile.all.SLACK_BOT_TOKEN) await slackSocket(prompter);
  }
  if (where === "discord" || where === "both") {
    prompter.explain(
      ["Create a Discord application here. The link that adds it to a server comes next."],
      NEW_DISCORD_APP_URL,
    );
    await prompter.fill({ name: "DISCORD_TOKEN", message: "The token, from Reset Token under Bot", secret: true });
  }
}

async function slackSocket(prompter: Prompter): Promise<void> {
  prompter.explain(["Under Basic Information, App-Level Tokens, generate one with the scope connections:write."]);
  await prompter.fill({ name: "SLACK_APP_TOKEN", message: "The app-level token", secret: true });
}

async function github(prompter: Prompter, serverUrl: string): Promise<void> {
  if (!prompter.shouldAsk("GITHUB_TOKEN", "GITHUB_APP_ID")) return;
  const how = await prompter.choose("How should it reach GitHub?", {
    token: ["With a token", "quickest"],
    app: ["As a GitHub App", "for a team: everyone can sign in as themselves"],
    none: ["Anonymously", "public repositories, 60 requests an hour"],
  });
  if (how === "token") {
    prompter.explain(
      [
        "This link makes a token, with its permissions filled in. Choose its repositories.",
        "It is for your personal account, unless you choose an organization as its Resource owner.",
        TOKEN_LIFETIME,
      ],
      newTokenUrl(serverUrl, "service"),
    );
    await prompter.fill({ name: "GITHUB_TOKEN", message: "The token", secret: true });
  }
  if (how === "app") await githubApp(prompter, serverUrl);
}

async function githubApp(prompter: Prompter, serverUrl: string): Promise<void> {
  const { envFile } = prompter;
  if (prompter.shouldAsk("PUBLIC_URL"))
    await prompter.fill({
      name: "PUBLIC_URL",
      message: "At which address can GitHub reach Jumpseat, for webhooks?",
      optional: true,
    });
  const { PUBLIC_URL: publicUrl, GITHUB_WEBHOOK_SECRET: secret } = envFile.all;
  if (publicUrl && !secret) envFile.save({ GITHUB_WEBHOOK_SECRET: randomBytes(32).toString("hex") });
  const steps = [
    "This link creates the App, with its permissions filled in. Give it a name of your own, and tick Enable Device Flow.",
    ...(publicUrl ? ["As its webhook's secret, give it GITHUB_WEBHOOK_SECRET from .env."] : []),
    "Then generate a private key, and choose Install App.",
    "For an organization's App, put /organizations/<name> before /settings in the link.",
  ];
  prompter.explain(steps, newAppUrl(serverUrl, publicUrl?.replace(/\/+$/, "")));
  await prompter.fill(
    { name: "GITHUB_APP_ID", message: "The App ID" },
    { name: "GITHUB_APP_PRIVATE_KEY", message: "The path of the .pem file", read: readKey },
  );
  await prompter.fill({
    name: "GITHUB_CLIENT_ID",
    message: "The Client ID, which lets people sign in",
    optional: true,
  });
}

/**
 * Reads a private key file into a one-line value. A path dragged into a terminal arrives in quotes or with its spaces
 * escaped.
 */
function readKey(typed: string): string {
  const path = resolvePath(process.cwd(), typed.replace(/^["']|["']$/g, "").replaceAll("\\ ", " "));
  const { value, problems } = readText(path);
  if (value === undefined) throw new Error(problems[0] ?? `There is no file ${path}.`);
  return value.trim().replace(/\r?\n/g, "\\n");
}

async function model(prompter: Prompter, serverUrl: string): Promise<void> {
  if (!prompter.shouldAsk("COPILOT_GITHUB_TOKEN", "JUMPSEAT_PROVIDER_URL")) return;
  const which = await prompter.choose("Which model should answer?", {
    seat: ["My Copilot seat", "licensed to one person"],
    provider: ["A provider", "OpenAI, Azure, Anthropic or Ollama"],
    none: prompter.envFile.all.GITHUB_CLIENT_ID ? ["Each person's own seat"] : ["None for now"],
  });
  if (which === "seat") {
    prompter.explain(
      [
        "Make a token here. Under Account permissions, add Copilot Requests.",
        "Keep your personal account as its Resource owner.",
        TOKEN_LIFETIME,
      ],
      newTokenUrl(serverUrl, "copilot"),
    );
    await prompter.fill({ name: "COPILOT_GITHUB_TOKEN", message: "The Copilot token", secret: true });
  }
  if (which !== "provider") return;
  await prompter.fill(
    {
      name: "JUMPSEAT_PROVIDER_TYPE",
      message: "Its API: openai (also for Ollama), azure or anthropic",
      initial: "openai",
    },
    { name: "JUMPSEAT_PROVIDER_URL", message: "Its base URL, such as http://localhost:11434/v1" },
    { name: "JUMPSEAT_PROVIDER_KEY", message: "Its API key", secret: true, optional: true },
    { name: "JUMPSEAT_MODEL", message: "The model's name" },
  );
}
