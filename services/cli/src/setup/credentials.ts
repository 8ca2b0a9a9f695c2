import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { githubUrls, runtimeVariables, type Environment } from "@jumpseat/config";
import { Copilot, type Credential } from "@jumpseat/copilot";
import { clip, diagnostic, messageOf, type Diagnostic } from "@jumpseat/core";
import { checkDiscordToken } from "@jumpseat/discord";
import { checkApp, checkClientId, checkToken } from "@jumpseat/github";
import { checkAppToken, checkBotToken } from "@jumpseat/slack";
import { pino } from "pino";
import { checkProxy } from "./check-proxy.ts";

export type EnvValues = Record<string, string>;

interface CredentialCheck {
  label: string;
  /** `init` runs this check when one of these variables gets a new value. */
  of: (keyof Environment)[];
  /** Returns a falsy value if the credential is not set. */
  run: (env: Environment, all: EnvValues) => Promise<Diagnostic> | "" | undefined;
}

const log = pino({ level: "silent" });
const urlsOf = (env: Environment): ReturnType<typeof githubUrls> =>
  githubUrls(env.GITHUB_API_URL, env.GITHUB_SERVER_URL);

/** Each check tries a credential against the service that issued it. `init` and `doctor` both use them. */
export const CREDENTIAL_CHECKS: CredentialCheck[] = [
  { label: "Proxy", of: [], run: checkProxy },
  {
    label: "Model",
    of: ["COPILOT_GITHUB_TOKEN", "JUMPSEAT_MODEL"],
    run: (env: Environment, all: EnvValues): ReturnType<CredentialCheck["run"]> => {
      const { JUMPSEAT_PROVIDER_URL: url, JUMPSEAT_PROVIDER_TYPE: type, JUMPSEAT_PROVIDER_KEY: key } = env;
      if (url) return checkModel({ kind: "provider", provider: { type, url, key } }, env, all);
      return env.COPILOT_GITHUB_TOKEN && checkModel({ kind: "shared seat", token: env.COPILOT_GITHUB_TOKEN }, env, all);
    },
  },
  {
    label: "Slack bot",
    of: ["SLACK_BOT_TOKEN"],
    run: (env) => env.SLACK_BOT_TOKEN && checkBotToken(env.SLACK_BOT_TOKEN, `${env.SLACK_API_URL}/`, log),
  },
  {
    label: "Slack socket",
    of: ["SLACK_APP_TOKEN"],
    run: (env) => env.SLACK_APP_TOKEN && checkAppToken(env.SLACK_APP_TOKEN, `${env.SLACK_API_URL}/`, log),
  },
  {
    label: "Discord",
    of: ["DISCORD_TOKEN"],
    run: ({ DISCORD_TOKEN: token, DISCORD_API_URL: apiUrl }) => token && checkDiscordToken({ token, apiUrl }),
  },
  {
    label: "GitHub token",
    of: ["GITHUB_TOKEN"],
    // When a GitHub App is configured too, the token does not need access to the default repository.
    run: (env) =>
      env.GITHUB_TOKEN &&
      checkToken(urlsOf(env).apiUrl, env.GITHUB_TOKEN, env.GITHUB_APP_ID ? undefined : env.JUMPSEAT_DEFAULT_REPO),
  },
  {
    label: "GitHub App",
    of: ["GITHUB_APP_PRIVATE_KEY"],
    run: ({ GITHUB_APP_ID: id, GITHUB_APP_PRIVATE_KEY: key, ...env }) =>
      id &&
      key &&
      checkApp(urlsOf(env).apiUrl, id, key, {
        repo: env.JUMPSEAT_DEFAULT_REPO,
        hasWebhook: Boolean(env.GITHUB_WEBHOOK_SECRET),
      }),
  },
  {
    label: "Sign-in",
    of: ["GITHUB_CLIENT_ID"],
    run: (env) => env.GITHUB_CLIENT_ID && checkClientId({ ...urlsOf(env), clientId: env.GITHUB_CLIENT_ID }),
  },
];

/** Checks the credential by listing the models, which uses no model quota. */
function checkModel(
  credential: Credential,
  { JUMPSEAT_MODEL: wanted }: Environment,
  all: EnvValues,
): Promise<Diagnostic> {
  const isProvider = credential.kind === "provider";
  return withCopilot(all, async (copilot) => {
    const ids = (await copilot.models(credential))?.map(({ id }) => id);
    if (!wanted || !ids || ids.includes(wanted))
      return diagnostic.good([credential.kind, wanted].filter(Boolean).join(", "));
    // A provider may serve a model under a name that it does not list.
    const grade = isProvider ? "warning" : "failure";
    return diagnostic[grade](
      `JUMPSEAT_MODEL is ${wanted}, which is not on offer. Choose from: ${clip(ids.join(", "), 300)}.`,
    );
  }).catch((error: unknown) => {
    const setting = isProvider ? "JUMPSEAT_PROVIDER_URL" : "COPILOT_GITHUB_TOKEN";
    const message = messageOf(error);
    if (message.includes("did not answer"))
      return diagnostic.failure(`The model cannot be reached. Check the network, and ${setting}.`);
    // A provider's failure that names its own setting, such as the key, must not blame another.
    return diagnostic.failure(isProvider && message.includes("JUMPSEAT_") ? message : `${setting}: ${message}`);
  });
}

/** Runs `work` with a Copilot runtime in a temporary folder, and cleans up both afterwards. */
export async function withCopilot<T>(all: EnvValues, work: (copilot: Copilot) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), "jumpseat-check-"));
  const copilot = new Copilot({ folder, env: runtimeVariables(all), log });
  try {
    return await work(copilot);
  } finally {
    await copilot.close();
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
