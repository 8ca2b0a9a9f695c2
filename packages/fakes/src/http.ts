import { once } from "node:events";
import { createServer } from "node:http";
import type { IncomingMessage, OutgoingHttpHeaders, Server, ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { HttpCall } from "./http-call.ts";
import { record } from "./recording.ts";

export type { HttpCall };

export interface HttpReply {
  status?: number;
  headers?: OutgoingHttpHeaders;
  json?: unknown;
  body?: string | Buffer;
}

/** A failure to inject with `FakeServer.fail`. */
export interface Fault {
  /** A part of the path, or a pattern for it. Without one, every call matches. */
  match?: string | RegExp;
  /** How many calls it affects. Default: 1. `Infinity` lasts until `clearFaults`. */
  times?: number;
  /** 500 unless given, or 200 when there is `json`. */
  status?: number;
  headers?: OutgoingHttpHeaders;
  json?: unknown;
  /** The call is neither handled nor answered. */
  hang?: true;
  /** Delays handling the call until this resolves, to simulate a request that is stuck in transit. */
  heldUntil?: Promise<unknown>;
  /** The call is handled, but the socket is destroyed instead of sending the reply. */
  loseReply?: true;
}

/** What all fakes have in common: a record of the calls received, added latency, and fault injection. */
export interface FakeServer {
  /** The loopback address, or the `publicUrl` under which a test's proxy offers the server. */
  url: string;
  port: number;
  calls: HttpCall[];
  /** How long each call waits before it is handled. */
  delayMs: number;
  fail: (fault: Fault) => void;
  clearFaults: () => void;
  close: () => Promise<void>;
}

/** Returns undefined if it has written the response itself. */
type HttpHandler = (call: HttpCall, response: ServerResponse) => Promise<HttpReply | undefined> | HttpReply | undefined;

/**
 * Starts a fake server on a free loopback port. Extend the result with `Object.assign`, not a spread: the server reads
 * `delayMs` from the original object.
 */
export async function serve(handler: HttpHandler, publicUrl?: string): Promise<FakeServer & { server: Server }> {
  let faults: (Fault & { times: number })[] = [];

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const call = await readCall(request);
    fake.calls.push(call);
    const matched = faults.find(({ match, times }) => times > 0 && matches(call.path, match));
    if (matched) matched.times -= 1;
    await matched?.heldUntil;
    const fault = matched?.heldUntil ? undefined : matched;
    if (fault?.hang) return;
    if (fake.delayMs > 0) await sleep(fake.delayMs);

    if (fault?.loseReply) {
      // Cork the socket, so that nothing reaches the client even if the handler writes the response itself.
      request.socket.cork();
      await handler(call, response);
      request.socket.destroy();
      return;
    }
    if (!fault) record(call, response);
    const reply = fault ? { status: fault.json === undefined ? 500 : 200, ...fault } : await handler(call, response);
    if (reply) send(response, reply);
    call.status = response.statusCode;
  }

  const server = createServer((request, response) => {
    answer(request, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else send(response, { status: 500, json: { message: `The fake server failed: ${String(error)}` } });
    });
  });
  // Closing an idle connection races with a client that is about to reuse it.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, "127.0.0.1"), "listening");
  const address = server.address();
  if (address === null || typeof address === "string") throw new Error("The fake server has no TCP port.");

  const fake: FakeServer & { server: Server } = {
    server,
    url: publicUrl ?? `http://127.0.0.1:${String(address.port)}`,
    port: address.port,
    calls: [],
    delayMs: 0,
    fail(fault) {
      faults.push({ ...fault, times: fault.times ?? 1 });
    },
    clearFaults() {
      faults = [];
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
  return fake;
}

async function readCall(request: IncomingMessage): Promise<HttpCall> {
  const at = performance.now();
  const { method = "GET", url = "/", headers } = request;
  const { pathname, searchParams } = new URL(`http://127.0.0.1${url}`);
  const token = headers.authorization?.split(" ").at(-1);
  return { method, path: pathname, query: searchParams, headers, token, body: await buffer(request), at };
}

function matches(path: string, match: Fault["match"] = ""): boolean {
  return typeof match === "string" ? path.includes(match) : path.search(match) >= 0;
}

function send(response: ServerResponse, { status = 200, headers, json, body }: HttpReply): void {
  if (json !== undefined) response.setHeader("content-type", "application/json; charset=utf-8");
  response.writeHead(status, headers).end(json === undefined ? body : JSON.stringify(json));
}
