import { JumpseatError, messageOf, type ErrorCode } from "@jumpseat/core";
import type { Credential, Provider } from "./credential.ts";
import { messageInBody, quoteSafely } from "./error-body.ts";

export const NO_CREDENTIAL = new JumpseatError(
  "no_model",
  "No model is set up. Jumpseat's operator can set COPILOT_GITHUB_TOKEN or JUMPSEAT_PROVIDER_URL.",
);

export const FILTERED =
  "The model's content filter blocked the request or its answer. Reword the request, or choose another `--model`.";

const OPERATOR = "Jumpseat's operator";

const REFUSED = {
  "own seat":
    "Copilot refused your sign-in: it has expired or lacks the Copilot Requests permission. Use `logout`, and then " +
    `\`login\`. If it is refused again, ${OPERATOR} must check the app behind GITHUB_CLIENT_ID.`,
  "shared seat":
    "GitHub refused the shared Copilot token: it has expired, was revoked, or lacks the Copilot Requests permission. " +
    `${OPERATOR} must set COPILOT_GITHUB_TOKEN to a fine-grained token with that permission.`,
};

const NO_SUBSCRIPTION = {
  "own seat":
    "Your GitHub account has no GitHub Copilot subscription, or your organization's Copilot CLI policy is off. " +
    "Check https://github.com/settings/copilot, and ask your organization for a seat or to enable that policy.",
  "shared seat":
    "The shared account has no GitHub Copilot subscription, or its organization's Copilot CLI policy is off. " +
    `${OPERATOR} can check both at https://github.com/settings/copilot, or set JUMPSEAT_PROVIDER_URL to use another model.`,
};

/** Gemini also says "exceeded your current quota" of its limit per minute, so those words alone prove nothing. */
const NO_CREDIT =
  /insufficient[_ ](?:quota|credits|balance)|credit balance is too low|billing_(?:hard_limit|not_active)|key limit exceeded|reached your specified .{0,20}usage limits/i;
const CONTENT_FILTER = /content[_ ](?:filter|policy|management policy)|ResponsibleAIPolicy|was flagged|usage policy/i;
const BAD_KEY = /api[_ -]key (?:not valid|expired)|(?:invalid|incorrect|valid)[_ ]api[_ ]key/i;
const UNKNOWN_MODEL =
  /model_not_(?:found|supported)|DeploymentNotFound|deployment .{0,40}does not exist|model is not supported|(?:unknown|invalid|not a valid) model|\bmodels?\b.{0,100}(?:does not exist|not found)|"model: /i;
const NEEDS_RESPONSES = /v1\/responses|responses api/i;
const BAD_PARAMETER = /unsupported[_ ](?:parameter|value)|\b(?:temperature|top_p|max_tokens)\b/i;
const NO_TOOLS = /not support tools|support tool use|enable-auto-tool-choice/i;

/** What the runtime reported about a failed model request. */
export class SessionFailure extends Error {
  override readonly name = "SessionFailure";

  constructor(
    message: string,
    readonly errorType: string,
    readonly statusCode?: number,
    /** The body of the provider's response, which the runtime leaves out of its own message for some statuses. */
    readonly body?: string,
  ) {
    super(message);
  }
}

interface Failure {
  status: number;
  /** Everything that the runtime and the provider said, for matching. */
  text: string;
}

type Explanation = [code: ErrorCode, message: string];

/** Whether a response says that the account cannot pay, which no retry changes. */
export function isOutOfCredit(body: string): boolean {
  return NO_CREDIT.test(body);
}

/**
 * Converts a runtime or model failure to an error for the user. Only a failure that may pass by itself says "try
 * again". The runtime's own message is kept only as the `cause`, for the log, because it can contain the provider's URL.
 */
export function explainFailure(cause: unknown, credential: Credential): JumpseatError {
  if (cause instanceof JumpseatError) return cause;
  const reported = cause instanceof SessionFailure ? cause : undefined;
  const status = reported?.statusCode ?? statusIn(messageOf(cause));
  const failure = { status, text: [messageOf(cause), reported?.errorType, reported?.body].join("\n") };
  const specific =
    credential.kind === "provider"
      ? explainProviderFailure(failure, credential.provider)
      : explainSeatFailure(failure, credential.kind);
  const [code, message] = specific ?? ["model_failed", explainStatus(failure, credential)];
  // The answer to a wrong key often repeats a part of that key.
  const words = code === "no_model" && status === 401 ? "" : messageInBody(reported?.body ?? "").trim();
  const speaker = credential.kind === "provider" ? "The provider" : "Copilot";
  const quote = words && ` ${speaker} said: ${quoteSafely(words, credential)}`;
  return new JumpseatError(code, message + quote, { cause });
}

/** Finds an HTTP status in a message, and not a port, a part of an address or a duration. */
function statusIn(message: string): number {
  return Number(/(?:(?<="status":)|(?<![\w:./-]))[45]\d\d(?![\w/-]|\.\d| ?ms)/.exec(message)?.[0]);
}

function explainSeatFailure({ status, text }: Failure, seat: keyof typeof REFUSED): Explanation | undefined {
  if (status === 401) return ["no_model", REFUSED[seat]];
  if (status === 403 || (status === 404 && text.includes("Copilot user info")) || /policy to be enabled/.test(text))
    return ["no_subscription", NO_SUBSCRIPTION[seat]];
  if (status === 402 || /^quota$/m.test(text) || isOutOfCredit(text)) {
    const remedy = "Choose a `--model` that uses none, or raise the budget at https://github.com/settings/billing.";
    return ["model_failed", `The Copilot seat's quota is spent until it renews. ${remedy}`];
  }
  if (status < 500 && UNKNOWN_MODEL.test(text)) {
    const remedy = `\`model\` lists the choices, and ${OPERATOR} sets the default in JUMPSEAT_MODEL.`;
    return ["model_failed", `The Copilot seat has no such model. ${remedy}`];
  }
  return undefined;
}

function explainProviderFailure({ status, text }: Failure, { type }: Provider): Explanation | undefined {
  const failed = (cause: string, remedy: string): Explanation => ["model_failed", `${cause} ${OPERATOR} ${remedy}`];
  if (status === 402 || isOutOfCredit(text)) {
    return failed(
      "The model provider's account is out of credit or quota.",
      "must add credit or raise its limit, or change JUMPSEAT_PROVIDER_KEY.",
    );
  }
  if (status === 401 || (status === 400 && BAD_KEY.test(text)))
    return ["no_model", `The model provider refused its key. ${OPERATOR} must check JUMPSEAT_PROVIDER_KEY.`];
  if (status === 429 || status >= 500 || CONTENT_FILTER.test(text)) return undefined;
  if (status === 403) {
    const remedy = "must check JUMPSEAT_PROVIDER_KEY, and that it may use this model from this network.";
    return ["no_model", `The model provider refused its key for this request. ${OPERATOR} ${remedy}`];
  }
  if (NEEDS_RESPONSES.test(text) && /chat.completions/i.test(text))
    return failed("This model needs the Responses API.", "must set JUMPSEAT_PROVIDER_API to `responses`.");
  if (NO_TOOLS.test(text))
    return failed("This model cannot call tools, which the request needs.", "must set JUMPSEAT_MODEL to one that can.");
  if (UNKNOWN_MODEL.test(text)) {
    const name = type === "azure" ? "the name of a deployment" : "a model that it serves";
    return failed(
      "The provider has no such model.",
      `must set JUMPSEAT_MODEL to ${name}, unless the name came from \`--model\` or \`model\`.`,
    );
  }
  if (status === 400 && BAD_PARAMETER.test(text)) {
    return failed(
      "The model refused a parameter of the request.",
      "must set JUMPSEAT_PROVIDER_MODEL_ID to the well-known model behind its name, such as `gpt-5`.",
    );
  }
  const checkUrl = `must check JUMPSEAT_PROVIDER_URL, which ${type === "openai" ? "usually ends in" : "has no"} \`/v1\``;
  if (status === 404) {
    const api = type === "anthropic" ? "" : ", JUMPSEAT_PROVIDER_API";
    return failed(
      "The provider has no such model, or no API at that address.",
      `${checkUrl}${api} and JUMPSEAT_MODEL.`,
    );
  }
  if (status === 405 || (status >= 300 && status < 400) || text.includes("without sending any chunks"))
    return failed("The provider's address did not answer as a model's API does.", `${checkUrl}.`);
  return undefined;
}

function explainStatus({ status, text }: Failure, { kind }: Credential): string {
  if (status === 429) {
    // OpenAI answers 429 to a single request that is larger than the account's limit for a whole minute.
    if (/request too large/i.test(text))
      return "The request is larger than the account's rate limit. Ask for less at once, or choose another `--model`.";
    if (/per.?day|daily|weekly|limit: 0\b/i.test(text) && !/PerMinute/.test(text))
      return "The model's quota is spent until it renews. Choose another `--model`.";
    return "The model is rate limited. Try again in a minute.";
  }
  if (CONTENT_FILTER.test(text)) return FILTERED;
  if (status >= 400 && status < 500 && status !== 408 && status !== 409) {
    const remedy = `Choose another \`--model\`, or ask ${OPERATOR} to check JUMPSEAT_MODEL with \`jumpseat doctor\`.`;
    return `The model refused the request (HTTP ${status}). ${remedy}`;
  }
  if (status || kind !== "provider") return "The model did not answer. Try again in a minute.";
  const remedy = `${OPERATOR} must check JUMPSEAT_PROVIDER_URL, and that its server is running.`;
  if (/ENOTFOUND|dns error|certificate|could not connect|fetch failed/i.test(text))
    return `The model did not answer, because its provider cannot be reached. ${remedy}`;
  return `The model did not answer. Try again in a minute. If it keeps happening, ${remedy}`;
}
