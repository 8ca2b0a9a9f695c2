/**
 * The HTTP proxy through which one sandboxed command reaches the allow-list.
 *
 * It is built on proxy-chain, which forwards requests and tunnels, chains to another proxy, and lets us decide each
 * request and pin its address. `@anthropic-ai/sandbox-runtime` was the alternative, but it needs Node 22 and socat, and
 * would replace the whole sandbox.
 */

import type { LookupAddress, lookup } from "node:dns";
import { once } from "node:events";
import { Agent, type IncomingMessage } from "node:http";
import { isIP, type LookupFunction, type Socket } from "node:net";
import { formatEndpoint, isAddress, parseEndpoint, SECOND, type Endpoint } from "@jumpseat/core";
import { RequestError, Server, type PrepareRequestFunctionOpts, type PrepareRequestFunctionResult } from "proxy-chain";
import { mayConnect, rulesFor, withoutBrackets, type Rule } from "./policy.ts";

const CONNECT_MS = 10 * SECOND;
const MAX_CONNECTIONS = 256;
const MAX_REFUSALS = 20;

export interface ProxyOptions {
  /** Returns the allow-list. It may leave out the rules that are costly to find, once it has one for `target`. */
  rules: (target: Endpoint) => Promise<Rule[]>;
  resolve: (host: string) => Promise<string[]>;
  /** The worker's own proxy for a URL, if it has one. */
  upstreamFor: (url: URL) => string | undefined;
}

export interface AllowListProxy {
  /** Why each refused `host:port` was refused. */
  refusals: Map<string, string>;
  close: () => Promise<void>;
}

class UnixSocketServer extends Server {
  /** The base class drops a connection that has no remote address, which none on a Unix socket has. */
  override onConnection(socket: Socket): void {
    this.registerConnection(socket.on("error", () => undefined));
  }
}

export async function startAllowListProxy(socketPath: string, options: ProxyOptions): Promise<AllowListProxy> {
  const refusals = new Map<string, string>();
  // The global agent could reuse a connection that the worker opened to an address that was never checked.
  const httpAgent = new Agent();

  function refuse(target: Endpoint, reason: string): never {
    const name = formatEndpoint(target);
    if (refusals.size < MAX_REFUSALS) refusals.set(name, reason);
    throw new RequestError(`Jumpseat blocked ${name}: ${reason}.\n`, 403);
  }

  async function route(incoming: PrepareRequestFunctionOpts): Promise<PrepareRequestFunctionResult> {
    const { request, isHttp } = incoming;
    const target = canonicalize(incoming);
    const rules = await options.rules(target);
    if (rulesFor(target, rules).length === 0) refuse(target, "it is not on the allow-list");

    const { host, port } = target;
    const addresses = isAddress(host) ? [withoutBrackets(host)] : await options.resolve(host).catch(() => []);
    if (!addresses.every((address) => mayConnect(target, address, rules)))
      refuse(target, "it resolves to a private address");
    if (!isHttp) limitConnectTime(request);

    // Behind a proxy the worker often cannot resolve public names, so the name is passed on, as that proxy's rules expect.
    const upstreamProxyUrl = options.upstreamFor(new URL(`${isHttp ? "http" : "https"}://${host}:${port}`));
    if (upstreamProxyUrl) return { upstreamProxyUrl, httpAgent };
    if (addresses.length === 0) throw new RequestError(`The worker cannot resolve ${host}.\n`, 502);
    return { dnsLookup: pinnedLookup(addresses), httpAgent };
  }

  const proxy = new UnixSocketServer({ prepareRequestFunction: route, authRealm: "Jumpseat" });
  proxy.server.maxConnections = MAX_CONNECTIONS;
  await once(proxy.server.listen(socketPath), "listening");
  return { refusals, close: () => proxy.close(true).finally(() => httpAgent.destroy()) };
}

/** Returns the request's target, and rewrites the request so that no later parser can read another one from it. */
function canonicalize({ request, hostname, port, isHttp }: PrepareRequestFunctionOpts): Endpoint {
  const target = parseEndpoint(`${hostname}:${port}`);
  if (!target || target.host.includes("*")) throw new RequestError("That is not a host and a port.\n", 400);
  const authority = `${target.host}:${target.port}`;
  if (!isHttp) {
    request.url = authority;
    return target;
  }
  const { pathname, search } = new URL(request.url ?? "");
  const url = new URL(`http://${authority}${pathname}${search}`);
  request.url = url.href;
  // A server that hosts several sites picks one by this header.
  request.rawHeaders = request.rawHeaders.map((text, at, all) =>
    at % 2 === 1 && all[at - 1]?.toLowerCase() === "host" ? url.host : text,
  );
  return target;
}

/** Drops a tunnel that is not established in time. A firewall that discards packets would hold it for minutes. */
function limitConnectTime({ socket }: IncomingMessage): void {
  const timer = setTimeout(() => socket.bytesWritten === 0 && socket.destroy(), CONNECT_MS).unref();
  socket.once("close", () => clearTimeout(timer));
}

/** Answers with the addresses that were checked, so that a second DNS answer cannot send the connection elsewhere. */
function pinnedLookup(addresses: string[]): typeof lookup {
  const all: LookupAddress[] = addresses.map((address) => ({ address, family: isIP(address) }));
  const pinned: LookupFunction = (_host, options, callback) =>
    process.nextTick(() => (options.all ? callback(null, all) : callback(null, all[0]?.address ?? "", all[0]?.family)));
  return pinned as typeof lookup;
}
