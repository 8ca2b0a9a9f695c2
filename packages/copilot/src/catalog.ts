import type { CopilotClient } from "@github/copilot-sdk";
import { withTimeout, type Agent, type Model } from "@jumpseat/core";
import { z } from "zod";
import type { Credential, Provider } from "./credential.ts";
import { SessionFailure } from "./failures.ts";

const TIMEOUT_MS = 10_000;

const modelList = z.object({ data: z.array(z.object({ id: z.string() })) });

/** It spends no model request, so it also serves as the test of a credential. */
export async function listModels(client: CopilotClient, credential: Credential): Promise<Model[] | undefined> {
  if (credential.kind === "provider") return providerModels(credential.provider);
  const { models } = await withTimeout(TIMEOUT_MS, client.rpc.models.list({ gitHubToken: credential.token }));
  return models
    .filter(({ policy }) => policy?.state !== "disabled")
    .map(({ id, supportedReasoningEfforts = [] }) => ({ id, efforts: supportedReasoningEfforts }));
}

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

/** Some providers lack this route, so only a refusal or a server error counts against one. */
async function providerModels({ type, url, key = "" }: Provider): Promise<Model[] | undefined> {
  const headers = {
    openai: { authorization: `Bearer ${key}` },
    azure: { "api-key": key },
    anthropic: { "x-api-key": key, "anthropic-version": "2023-06-01" },
  };
  const response = await fetch(`${url}/models`, {
    headers: headers[type],
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const listed = modelList.safeParse(await response.json().catch(() => undefined)).data;
  if (response.status === 401 || response.status >= 500)
    throw new SessionFailure("The provider refused", "probe", response.status);
  // Azure lists models, but is asked by the name of a deployment. No provider tells which efforts a model takes.
  return type === "azure" ? undefined : listed?.data.map(({ id }) => ({ id, efforts: ["low", "medium", "high"] }));
}
