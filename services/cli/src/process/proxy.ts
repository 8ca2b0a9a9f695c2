import { proxyVariables } from "@jumpseat/core";

/**
 * Sends this process's outside calls through the proxy that the validated variables in `env` name, if any. Git, a
 * repository's `setup` and the Copilot runtime inherit the variables.
 */
export async function useProxy(env: Record<string, string>): Promise<void> {
  const variables = proxyVariables(env);
  for (const name of Object.keys(proxyVariables(process.env))) Reflect.deleteProperty(process.env, name);
  Object.assign(process.env, variables);
  if (!variables.http_proxy && !variables.https_proxy) return;
  // Imported lazily, so that a start without a proxy does not load the libraries.
  const { routeFetch, routeWebSockets } = await import("./proxy-agents.ts");
  routeFetch(variables);
  routeWebSockets(variables);
}
