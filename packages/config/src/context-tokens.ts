/** Ollama's default window on a machine with little video memory. */
const OLLAMA_CONTEXT_TOKENS = 4096;
const OLLAMA_PORT = "11434";

/**
 * The window to assume for a provider, if any. Ollama drops what does not fit without an error, so its smallest default
 * is the only safe guess. Its hosted service has the model's full window.
 */
export function defaultContextTokens(providerUrl: string): number | undefined {
  const { port, hostname } = new URL(providerUrl);
  const isOllama = port === OLLAMA_PORT || (hostname.includes("ollama") && !/(?:^|\.)ollama\.com$/.test(hostname));
  return isOllama ? OLLAMA_CONTEXT_TOKENS : undefined;
}
