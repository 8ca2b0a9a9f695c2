import { parseRepo } from "@jumpseat/core";
import { z } from "zod";
import { credential, oneOf, privateKey, parsedString, urlOf, webUrl, wholeNumber } from "./values.ts";

const SLACK_TOKENS = {
  SLACK_BOT_TOKEN: { prefix: "xoxb-", page: "OAuth & Permissions" },
  SLACK_APP_TOKEN: { prefix: "xapp-", page: "Basic Information, App-Level Tokens" },
};

function slackToken(name: keyof typeof SLACK_TOKENS): z.ZodString {
  const { prefix, page } = SLACK_TOKENS[name];
  return credential.startsWith(prefix, {
    error: ({ input }) => {
      const owner = Object.entries(SLACK_TOKENS).find(([, other]) => String(input).startsWith(other.prefix));
      return owner
        ? `must start with ${prefix}, but holds the token that belongs in ${owner[0]}. Swap the two.`
        : `must start with ${prefix}. Copy it from your Slack app's settings, under ${page}.`;
    },
  });
}

const secretKey = z
  .string()
  .regex(/^[\da-f]{64}$/i, "must be 64 hex digits. Make one with `openssl rand -hex 32`.")
  .toLowerCase()
  .optional();

/** Every environment variable that Jumpseat reads. Add a new one here and in `settingsFromEnvironment`. */
export const environmentSchema = z.object({
  HOST: z
    .string()
    .regex(
      /^(?:[\w.-]+|[\da-f]*:[\da-f]*:[\w:.%]*)$/i,
      "must be a bare address, such as 0.0.0.0. The port goes in PORT.",
    )
    .default("127.0.0.1")
    .describe("The address to listen on."),
  PORT: wholeNumber(0, 65_535).prefault("3000").describe("The port to listen on; 0 takes any free one."),
  PUBLIC_URL: webUrl("https://jumpseat.example.com").optional().describe("Where the service is reached from outside."),
  LOG_LEVEL: oneOf("fatal", "error", "warn", "info", "debug", "trace", "silent")
    .prefault("info")
    .describe("How much to log: fatal, error, warn, info, debug, trace or silent."),
  REDIS_URL: parsedString(
    (text) => urlOf(text, /^rediss?:$/)?.href,
    "must be a redis:// or rediss:// URL, such as redis://localhost:6379, with any password percent-encoded.",
  )
    .optional()
    .describe("A Redis or Valkey server. Without it, Jumpseat runs a private Redis."),

  SLACK_BOT_TOKEN: slackToken("SLACK_BOT_TOKEN").optional().describe("The Slack app's bot token (xoxb-)."),
  SLACK_APP_TOKEN: slackToken("SLACK_APP_TOKEN").optional().describe("The app-level token (xapp-), for Socket Mode."),
  SLACK_SIGNING_SECRET: credential
    .refine((text) => !/^(?:xox.|xapp)-/.test(text), "holds a token. Copy the Signing Secret from Basic Information.")
    .optional()
    .describe("The Slack app's signing secret, for events over HTTP."),
  SLACK_API_URL: webUrl("https://slack.com/api/")
    .prefault("https://slack.com/api/")
    .describe("The base URL of Slack's Web API."),

  DISCORD_TOKEN: credential.optional().describe("The Discord bot's token. Commands are registered at start."),
  DISCORD_API_URL: webUrl("https://discord.com/api")
    .prefault("https://discord.com/api")
    .describe("The base URL of Discord's API."),

  GITHUB_WEBHOOK_SECRET: z
    .string()
    .optional()
    .describe("The secret of GitHub's webhook. It turns on the webhook route."),
  GITHUB_TOKEN: credential.optional().describe("The service's GitHub identity. Without it, requests are anonymous."),
  GITHUB_APP_ID: z
    .string()
    .regex(/^(?:\d+|Iv[\w.]+)$/, "must be the App ID from the GitHub App's settings, such as 123456.")
    .optional()
    .describe("A GitHub App as the service's identity. GITHUB_TOKEN then serves only where it is not installed."),
  GITHUB_APP_PRIVATE_KEY: privateKey.optional().describe("The text of the App's .pem file. Line ends may be `\\n`."),
  GITHUB_CLIENT_ID: credential.optional().describe("The client ID of a GitHub App or OAuth app. It turns on `login`."),
  GITHUB_CLIENT_SECRET: credential.optional().describe("That app's secret. With it, `logout` revokes the token too."),
  GITHUB_API_URL: webUrl("https://github.example.com/api/v3")
    .optional()
    .describe("Where REST calls go, for GitHub Enterprise. Follows from GITHUB_SERVER_URL when unset."),
  GITHUB_SERVER_URL: webUrl("https://github.example.com")
    .optional()
    .describe("Where links point, for GitHub Enterprise. Follows from GITHUB_API_URL when unset."),

  COPILOT_GITHUB_TOKEN: credential
    .refine(
      (token) => !token.startsWith("ghp_"),
      "is a classic token (ghp_), which Copilot refuses. Make a fine-grained one with the Copilot Requests permission.",
    )
    .optional()
    .describe("The token of a shared Copilot seat: fine-grained or OAuth, not classic."),
  JUMPSEAT_PROVIDER_URL: webUrl("http://localhost:11434/v1")
    .optional()
    .describe("The base URL of your own model provider, used in place of a Copilot seat."),
  JUMPSEAT_PROVIDER_KEY: credential.optional().describe("The provider's API key, if it needs one."),
  JUMPSEAT_PROVIDER_TYPE: oneOf("openai", "azure", "anthropic")
    .prefault("openai")
    .describe("The API that the provider speaks: openai (also for Ollama), azure or anthropic."),
  JUMPSEAT_PROVIDER_API: oneOf("completions", "responses")
    .optional()
    .describe("For openai and azure: completions or responses. By default, whichever the model needs."),
  JUMPSEAT_PROVIDER_MODEL_ID: z
    .string()
    .optional()
    .describe("The well-known model behind JUMPSEAT_MODEL, where that is a deployment's own name."),
  JUMPSEAT_PROVIDER_CONTEXT_TOKENS: wholeNumber(2000, 100_000_000)
    .optional()
    .describe("The model's context window in tokens, where the runtime cannot know it. Unset: 4096 for Ollama."),
  JUMPSEAT_MODEL: z.string().optional().describe("The default model. Required with a provider."),

  JUMPSEAT_DEFAULT_REPO: parsedString(parseRepo, "must be owner/name or a repository's URL, such as acme/shop.")
    .optional()
    .describe("The repository that a bare #123 refers to. The service's token may read it for anyone in chat."),
  JUMPSEAT_SECRET_KEY: secretKey.describe("64 hex digits that encrypt what is stored. Required with REDIS_URL."),
  JUMPSEAT_NEW_SECRET_KEY: secretKey.describe("The key that `jumpseat rekey` changes to. Nothing else reads it."),
  JUMPSEAT_API_TOKEN: credential.optional().describe("Turns on the HTTP API, for a bearer of this token."),
  JUMPSEAT_DATA_DIR: z
    .string()
    .optional()
    .describe("Where Jumpseat keeps its files; by default, the user's data directory."),
  JUMPSEAT_CONFIG: z.string().optional().describe("The settings file; by default, ./jumpseat.yml if there is one."),
  JUMPSEAT_CONCURRENCY: wholeNumber(1, 10_000).prefault("32").describe("Runs at once, for one worker."),
  JUMPSEAT_RUNS_PER_MINUTE: wholeNumber(1, 1_000_000_000)
    .prefault("20")
    .describe("Runs a minute, for one person. Instant commands are counted apart, up to this or 120 if more."),
  JUMPSEAT_SANDBOX: oneOf("on", "off")
    .prefault("on")
    .describe("With off, a repository's code and an agent's commands run on the host, as the worker's user."),
});

export type Environment = z.output<typeof environmentSchema>;
type Name = keyof Environment;

/** Variables that require another: if any of `given` is set, at least one of `needs` must be set too. */
export const VARIABLE_DEPENDENCIES: { given: Name[]; needs: Name[]; hint: string }[] = [
  {
    given: ["REDIS_URL"],
    needs: ["JUMPSEAT_SECRET_KEY"],
    hint: "Make one with `openssl rand -hex 32`, and give every process the same.",
  },
  {
    given: ["SLACK_BOT_TOKEN"],
    needs: ["SLACK_APP_TOKEN", "SLACK_SIGNING_SECRET"],
    hint: "Set the first for Socket Mode, or the second for HTTP.",
  },
  {
    given: ["SLACK_APP_TOKEN", "SLACK_SIGNING_SECRET"],
    needs: ["SLACK_BOT_TOKEN"],
    hint: `Copy it from your Slack app's settings, under ${SLACK_TOKENS.SLACK_BOT_TOKEN.page}.`,
  },
  { given: ["GITHUB_APP_ID"], needs: ["GITHUB_APP_PRIVATE_KEY"], hint: "Generate one in the GitHub App's settings." },
  { given: ["GITHUB_APP_PRIVATE_KEY"], needs: ["GITHUB_APP_ID"], hint: "Copy it from the GitHub App's settings." },
  { given: ["GITHUB_CLIENT_SECRET"], needs: ["GITHUB_CLIENT_ID"], hint: "Copy it from the app's settings on GitHub." },
  { given: ["JUMPSEAT_PROVIDER_URL"], needs: ["JUMPSEAT_MODEL"], hint: "Name a model that the provider serves." },
  {
    given: [
      "JUMPSEAT_PROVIDER_KEY",
      "JUMPSEAT_PROVIDER_API",
      "JUMPSEAT_PROVIDER_MODEL_ID",
      "JUMPSEAT_PROVIDER_CONTEXT_TOKENS",
    ],
    needs: ["JUMPSEAT_PROVIDER_URL"],
    hint: "Set it to the provider's base URL.",
  },
];
