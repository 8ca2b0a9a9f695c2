/**
 * Chooses how the runtime talks to a model. A Copilot seat tells the runtime what each model takes. With a provider the
 * runtime guesses from the model's name, and the rules here correct the guesses that providers refuse.
 */

import type { SessionConfig } from "@github/copilot-sdk";
import type { Credential, Provider } from "./credential.ts";

type ModelChoice = Pick<SessionConfig, "model" | "reasoningEffort">;
type ModelOptions = ModelChoice & Pick<SessionConfig, "provider" | "gitHubToken" | "reasoningSummary">;

/** Models that refuse a request with a reasoning effort, although the runtime sends one to nearly all of them. */
const REFUSES_EFFORT = /^(?:gpt-[34]|gpt-5-chat|grok-4(?:$|-0709|-fast))/;
/** The one model that the runtime knows to take no effort. Those above are described to it under this name. */
const PLAIN_MODEL = "gpt-4.1";

/** The SDK's session options for the chosen model, with the credential. */
export function modelOptions(credential: Credential, choice: ModelChoice): ModelOptions {
  if (credential.kind !== "provider") return { ...choice, gitHubToken: credential.token };
  const { provider } = credential;
  const { model = "" } = choice;
  const known = wellKnownName(provider, model);
  const wireApi = provider.api ?? (needsResponses(known) ? "responses" : "completions");
  const modelId = REFUSES_EFFORT.test(known) ? PLAIN_MODEL : known;
  return {
    model: choice.model,
    reasoningEffort: effortFor(known, choice.reasoningEffort),
    // OpenAI refuses to summarize reasoning for an organization that it has not verified, and Jumpseat never shows it.
    reasoningSummary: provider.type === "openai" && wireApi === "responses" ? "none" : undefined,
    provider: {
      type: provider.type,
      baseUrl: provider.url,
      apiKey: provider.key,
      ...(provider.type !== "anthropic" && { wireApi }),
      ...(modelId !== model && { modelId, wireModel: model }),
      // The runtime compacts a conversation before it reaches this limit, which leaves room for the answer.
      maxPromptTokens: provider.contextTokens,
    },
  };
}

/** Whether a provider's model may be asked for a reasoning effort. No provider reports this. */
export function takesEffort(provider: Provider, model: string): boolean {
  return !REFUSES_EFFORT.test(wellKnownName(provider, model));
}

/** The setting describes one deployment, so a model chosen with `--model` goes by its own name. */
function wellKnownName({ deployment }: Provider, model: string): string {
  return (deployment?.name === model ? deployment.modelId : model).toLowerCase();
}

/**
 * On Chat Completions, GPT-5.4 and later refuse tools, the Codex and Pro models are not served, and the o-series refuses
 * the `temperature` that the runtime sends there. All others stay on it, because many gateways have nothing else.
 */
function needsResponses(model: string): boolean {
  const [, major = 0, minor = 0] = /^gpt-([5-9]|[12]\d)\b(?:\.(\d+))?/.exec(model) ?? [];
  const isRecent = Number(major) > 5 || Number(minor) >= 4;
  return isRecent || /^(?:o\d+(?:$|-)|codex-|gpt-5.*-(?:codex|pro)\b)/.test(model);
}

function effortFor(model: string, chosen: ModelChoice["reasoningEffort"]): ModelChoice["reasoningEffort"] {
  if (REFUSES_EFFORT.test(model)) return undefined;
  // This model takes no other effort, and the runtime's default is "medium".
  return model.startsWith("gpt-5-pro") ? "high" : chosen;
}
