import type { SessionConfig } from "@github/copilot-sdk";

export interface Provider {
  type: "openai" | "azure" | "anthropic";
  url: string;
  key?: string;
}

/** Whose model a session uses. */
export type Credential = { kind: "provider"; provider: Provider } | { kind: "shared seat" | "own seat"; token: string };

export function authenticate(credential: Credential): Pick<SessionConfig, "provider" | "gitHubToken"> {
  if (credential.kind !== "provider") return { gitHubToken: credential.token };
  const { type, url, key } = credential.provider;
  return { provider: { type, baseUrl: url, apiKey: key } };
}
