import http from "node:http";
import https from "node:https";
import { proxyFor } from "@jumpseat/config";
import { HttpsProxyAgent } from "https-proxy-agent";
import { Agent, Pool, ProxyAgent, setGlobalDispatcher } from "undici";

/** Covers `fetch`, on which Octokit and Slack's client are built, and Discord's REST client. */
export function routeFetch(variables: Record<string, string>): void {
  setGlobalDispatcher(
    new Agent({
      factory(origin, options) {
        const uri = proxyFor(new URL(origin), variables);
        // Many proxies allow tunnels only to port 443, so a plain HTTP request is forwarded without one.
        return uri
          ? new ProxyAgent({ uri, token: basicAuthorization(uri), proxyTunnel: false })
          : new Pool(origin, options);
      },
    }),
  );
}

/** Undici sends the credentials in a proxy's URL only if they include a password. */
function basicAuthorization(uri: string): string | undefined {
  const { username, password } = new URL(uri);
  if (!username && !password) return undefined;
  return `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64")}`;
}

/**
 * Covers Discord's gateway. discord.js has no option for its WebSocket's agent, and the `ws` library bypasses the global
 * one, so the agent is added to the handshake request itself.
 */
export function routeWebSockets(variables: Record<string, string>): void {
  for (const [client, protocol] of [
    [http, "http:"],
    [https, "https:"],
  ] as const) {
    client.request = new Proxy(client.request, {
      apply(request, _this, [options, ...rest]: unknown[]): unknown {
        if (!isHandshake(options)) return Reflect.apply(request, client, [options, ...rest]);
        const host = options.host.includes(":") ? `[${options.host}]` : options.host;
        const uri = proxyFor(new URL(`${protocol}//${host}`), variables);
        return Reflect.apply(request, client, [
          uri ? { ...options, agent: new HttpsProxyAgent(uri) } : options,
          ...rest,
        ]);
      },
    });
  }
}

function isHandshake(options: unknown): options is { host: string } {
  if (typeof options !== "object" || options === null) return false;
  const { host, headers } = options as { host?: unknown; headers?: { Upgrade?: unknown } };
  return typeof host === "string" && headers?.Upgrade === "websocket";
}
