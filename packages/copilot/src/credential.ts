export interface Provider {
  type: "openai" | "azure" | "anthropic";
  url: string;
  key?: string;
  /** Which of OpenAI's two APIs to use. By default, whichever the model needs. */
  api?: "completions" | "responses";
  /** A model that the provider serves under a name of its own, and the well-known model behind that name. */
  deployment?: { name: string; modelId: string };
  /** The context window, for the prompt and the answer together. */
  contextTokens?: number;
}

/** How a session authenticates: with a custom provider, the service's shared Copilot seat, or the user's own seat. */
export type Credential = { kind: "provider"; provider: Provider } | { kind: "shared seat" | "own seat"; token: string };
