import { JumpseatError } from "@jumpseat/core";
import envPaths from "env-paths";
import type { Environment } from "./environment-schema.ts";
import { defaultContextTokens } from "./context-tokens.ts";
import { readEnvironment, runtimeVariables, type EnvironmentReadResult } from "./environment.ts";
import type { FileSettings } from "./file-schema.ts";
import { parseFile } from "./file.ts";
import { githubUrls } from "./github-urls.ts";
import { readText, resolvePath, type ReadResult } from "./read-text.ts";
import { readRepoSecrets } from "./repo-environment-schema.ts";

/**
 * The validated settings. environment-schema.ts and file-schema.ts describe each value. URLs have no trailing slash,
 * except Slack's, whose client needs one.
 */
export interface Settings extends FileSettings {
  host: string;
  port: number;
  publicUrl?: string;
  logLevel: Environment["LOG_LEVEL"];
  /** An absolute path. */
  dataDir: string;
  redisUrl?: string;
  secretKey?: string;
  newSecretKey?: string;
  slack?: { botToken: string; appToken?: string; signingSecret?: string; apiUrl: string };
  discord?: { token: string; apiUrl: string };
  apiToken?: string;
  webhookSecret?: string;
  github: {
    token?: string;
    app?: { id: string; privateKey: string };
    signIn?: { clientId: string; clientSecret?: string };
    apiUrl: string;
    serverUrl: string;
  };
  copilot: {
    sharedToken?: string;
    provider?: {
      type: Environment["JUMPSEAT_PROVIDER_TYPE"];
      url: string;
      key?: string;
      api?: Environment["JUMPSEAT_PROVIDER_API"];
      /** The default model's name at the provider, and the well-known model behind it. */
      deployment?: { name: string; modelId: string };
      contextTokens?: number;
    };
    model?: string;
    runtimeEnv: Record<string, string>;
  };
  /** `owner/name` in lower case. */
  defaultRepo?: string;
  /** False if the operator lets repository code run directly on the host. */
  sandboxed: boolean;
  /** The values of the variables that `repos` lists under `secrets`. */
  repoSecrets: Record<string, string>;
  concurrency: number;
  runsPerMinute: number;
}

/** Reads the environment, then `.env`, then jumpseat.yml. Throws one error that lists every problem, one per line. */
export function loadSettings({ env, cwd }: { env: NodeJS.ProcessEnv; cwd: string }): Settings {
  const environment = readEnvironment(env, cwd);
  const file = readFile(environment, cwd);
  const secrets = readRepoSecrets(file.value?.repos ?? {}, environment.all);
  const problems = [...environment.problems, ...file.problems, ...secrets.problems];
  if (!environment.value || !file.value || problems.length > 0) {
    throw new JumpseatError("settings", problems.join("\n"));
  }
  return {
    ...settingsFromEnvironment(environment.value, runtimeVariables(environment.all), cwd),
    ...file.value,
    repoSecrets: secrets.value,
  };
}

function readFile({ all, sourceOf }: EnvironmentReadResult, cwd: string): ReadResult<FileSettings> {
  const named = all.JUMPSEAT_CONFIG;
  for (const name of named ? [named] : ["jumpseat.yml", "jumpseat.yaml"]) {
    const { value, problems } = readText(resolvePath(cwd, name));
    if (problems.length > 0) return { problems };
    if (value !== undefined) return parseFile(value, name);
  }
  if (!named) return parseFile("", "jumpseat.yml");
  const problem = `JUMPSEAT_CONFIG names ${resolvePath(cwd, named)}, which does not exist. Correct the path, or unset it.`;
  return { problems: [`${sourceOf("JUMPSEAT_CONFIG")}: ${problem}`] };
}

function settingsFromEnvironment(
  env: Environment,
  runtimeEnv: Record<string, string>,
  cwd: string,
): Omit<Settings, keyof FileSettings | "repoSecrets"> {
  return {
    host: env.HOST,
    port: env.PORT,
    publicUrl: env.PUBLIC_URL,
    logLevel: env.LOG_LEVEL,
    dataDir: resolvePath(cwd, env.JUMPSEAT_DATA_DIR ?? envPaths("jumpseat", { suffix: "" }).data),
    redisUrl: env.REDIS_URL,
    secretKey: env.JUMPSEAT_SECRET_KEY,
    newSecretKey: env.JUMPSEAT_NEW_SECRET_KEY,
    apiToken: env.JUMPSEAT_API_TOKEN,
    webhookSecret: env.GITHUB_WEBHOOK_SECRET,
    discord: env.DISCORD_TOKEN ? { token: env.DISCORD_TOKEN, apiUrl: env.DISCORD_API_URL } : undefined,
    slack: env.SLACK_BOT_TOKEN
      ? {
          botToken: env.SLACK_BOT_TOKEN,
          appToken: env.SLACK_APP_TOKEN,
          signingSecret: env.SLACK_SIGNING_SECRET,
          apiUrl: `${env.SLACK_API_URL}/`,
        }
      : undefined,
    github: {
      token: env.GITHUB_TOKEN,
      app:
        env.GITHUB_APP_ID && env.GITHUB_APP_PRIVATE_KEY
          ? { id: env.GITHUB_APP_ID, privateKey: env.GITHUB_APP_PRIVATE_KEY }
          : undefined,
      signIn: env.GITHUB_CLIENT_ID
        ? { clientId: env.GITHUB_CLIENT_ID, clientSecret: env.GITHUB_CLIENT_SECRET }
        : undefined,
      ...githubUrls(env.GITHUB_API_URL, env.GITHUB_SERVER_URL),
    },
    copilot: {
      sharedToken: env.COPILOT_GITHUB_TOKEN,
      provider: env.JUMPSEAT_PROVIDER_URL
        ? {
            type: env.JUMPSEAT_PROVIDER_TYPE,
            url: env.JUMPSEAT_PROVIDER_URL,
            key: env.JUMPSEAT_PROVIDER_KEY,
            api: env.JUMPSEAT_PROVIDER_API,
            deployment:
              env.JUMPSEAT_MODEL && env.JUMPSEAT_PROVIDER_MODEL_ID
                ? { name: env.JUMPSEAT_MODEL, modelId: env.JUMPSEAT_PROVIDER_MODEL_ID }
                : undefined,
            contextTokens: env.JUMPSEAT_PROVIDER_CONTEXT_TOKENS ?? defaultContextTokens(env.JUMPSEAT_PROVIDER_URL),
          }
        : undefined,
      model: env.JUMPSEAT_MODEL,
      runtimeEnv,
    },
    defaultRepo: env.JUMPSEAT_DEFAULT_REPO,
    sandboxed: env.JUMPSEAT_SANDBOX === "on",
    concurrency: env.JUMPSEAT_CONCURRENCY,
    runsPerMinute: env.JUMPSEAT_RUNS_PER_MINUTE,
  };
}
