import type { CopilotClient } from "@github/copilot-sdk";
import { withTimeout, type Agent, type Model } from "@jumpseat/core";
import { z } from "zod";
import type { Credential, Provider } from "./credential.ts";
import { SessionFailure } from "./failures.ts";
import { takesEffort } from "./model-options.ts";

const TIMEOUT_MS = 10_000;
/** Only OpenAI's base URL includes the API's version. */
const MODELS_PATH = { openai: "/models", azure: "/openai/v1/models", anthropic: "/v1/models" };

const modelList = z.object({ data: z.array(z.object({ id: z.string().transform(withoutGeminiPrefix) })) });

/**
 * Lists the models that a credential can use, or undefined if the provider does not say. It makes no billable request,
 * so it is also used to validate a credential.
 */
export async function listModels(client: CopilotClient, credential: Credential): Promise<Model[] | undefined> {
  if (credential.kind === "provider") return providerModels(credential.provider);
  const { models } = await withTimeout(TIMEOUT_MS, client.rpc.models.list({ gitHubToken: credential.token }));
  return models
    .filter(({ policy }) => policy?.state !== "disabled")
    .map(({ id, supportedReasoningEfforts = [] }) => ({ id, efforts: supportedReasoningEfforts }));
}

/** Reads a Copilot seat's premium request quota. Undefined for a provider or an unlimited plan. */
export async function readQuota(client: CopilotClient, credential: Credential): ReturnType<Agent["quota"]> {
  if (credential.kind === "provider") return undefined;
  const { quotaSnapshots } = await withTimeout(
    TIMEOUT_MS,
    client.rpc.account.getQuota({ gitHubToken: credential.token }),
  );
  const premium = quotaSnapshots.premium_interactions;
  if (!premium || premium.isUnlimitedEntitlement) return undefined;
  return { left: Math.max(0, premium.entitlementRequests - premium.usedRequests), total: premium.entitlementRequests };
}

/** Some providers have no `/models` route, so only a 401 or a server error is treated as a failure. */
async function providerModels(provider: Provider): Promise<Model[] | undefined> {
  const { type, url, key = "" } = provider;
  const headers = {
    openai: { authorization: `Bearer ${key}` },
    azure: { "api-key": key },
    anthropic: { "x-api-key": key, "anthropic-version": "2023-06-01" },
  };
  const response = await fetch(url + MODELS_PATH[type], {
    headers: headers[type],
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const listed = modelList.safeParse(await response.json().catch(() => undefined)).data;
  if (response.status === 401 || response.status >= 500)
    throw new SessionFailure("The provider refused", "probe", response.status);
  // Azure's list lacks the names of deployments, and Anthropic's lacks aliases, so neither can validate a name. No
  // provider reports which reasoning efforts a model supports, so the three common ones are assumed.
  return type !== "openai"
    ? undefined
    : listed?.data.map(({ id }) => ({ id, efforts: takesEffort(provider, id) ? ["low", "medium", "high"] : [] }));
}

/** Google lists `models/gemini-2.5-pro` for the model that requests call `gemini-2.5-pro`. */
function withoutGeminiPrefix(id: string): string {
  return id.replace(/^models\/(?=gemini|gemma)/, "");
}
