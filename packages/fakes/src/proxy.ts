import { once } from "node:events";
import { createServer, request as httpRequest, type IncomingMessage } from "node:http";
import { connect } from "node:net";
import { pipeline, type Duplex } from "node:stream";

const LOOPBACK = "127.0.0.1";
const DIRECT = `localhost,${LOOPBACK},::1`;

export interface FakeProxy {
  url: string;
  /** The loopback port that serves each `host:port`. Every other target is refused, and no name is ever looked up. */
  routes: Map<string, number>;
  /** The `host:port` of each request or tunnel that was passed on. */
  forwarded: string[];
  /** The `host:port` of each request or tunnel that was turned down. */
  refused: string[];
  /** The variables that send all of a process's traffic here, except what goes to loopback. */
  env: () => Record<string, string>;
  close: () => Promise<void>;
}

/**
 * Starts an HTTP proxy that can reach loopback only. With `credentials` (`user:password`) it demands Basic
 * authentication. An idle proxy does not keep the process alive.
 */
export async function startProxy({ credentials }: { credentials?: string } = {}): Promise<FakeProxy> {
  const tunnels = new Set<Duplex>();
  const authorization = credentials && `Basic ${Buffer.from(credentials).toString("base64")}`;

  function admit(target: string, { headers }: IncomingMessage): { status: number; port?: number } {
    // Git sends its credentials only after a challenge, so a request without any does not count as refused.
    if (authorization && !headers["proxy-authorization"]) return { status: 407 };
    const isKnown = !authorization || headers["proxy-authorization"] === authorization;
    const port = isKnown ? proxy.routes.get(target) : undefined;
    (port ? proxy.forwarded : proxy.refused).push(target);
    return port ? { status: 200, port } : { status: isKnown ? 403 : 407 };
  }

  const server = createServer((request, response) => {
    const url = URL.parse(request.url ?? "");
    if (!url) return void response.writeHead(400).end();
    const { status, port } = admit(`${url.hostname}:${url.port || "80"}`, request);
    if (!port) return void response.writeHead(status, { "proxy-authenticate": "Basic" }).end();
    const { method, headers } = request;
    const onward = httpRequest({
      host: LOOPBACK,
      port,
      path: url.pathname + url.search,
      method,
      headers,
      agent: false,
    });
    onward.on("response", (reply) => {
      pipeline(reply, response.writeHead(reply.statusCode ?? 502, reply.headers), () => undefined);
    });
    request.pipe(onward.on("error", () => response.destroy()));
  });

  server.on("connect", (request, client) => {
    tunnels.add(client.on("error", () => undefined).on("close", () => tunnels.delete(client)));
    const { status, port } = admit(request.url ?? "", request);
    if (!port) {
      client.resume().end(`HTTP/1.1 ${status} Refused\r\nProxy-Authenticate: Basic\r\nConnection: close\r\n\r\n`);
      return;
    }
    client.write("HTTP/1.1 200 Connection established\r\n\r\n");
    pipeline(client, connect(port, LOOPBACK), client, () => undefined);
  });

  await once(server.listen(0, LOOPBACK).unref(), "listening");
  const address = server.address();
  if (address === null || typeof address === "string") throw new Error("The fake proxy has no TCP port.");

  const proxy: FakeProxy = {
    url: `http://${LOOPBACK}:${address.port}`,
    routes: new Map(),
    forwarded: [],
    refused: [],
    env: () => ({
      HTTP_PROXY: proxy.url,
      HTTPS_PROXY: proxy.url,
      NO_PROXY: DIRECT,
      http_proxy: proxy.url,
      https_proxy: proxy.url,
      no_proxy: DIRECT,
    }),
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      for (const tunnel of tunnels) tunnel.destroy();
      await closed;
    },
  };
  return proxy;
}
