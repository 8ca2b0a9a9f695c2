import { once } from "node:events";
import { Agent, get, type IncomingMessage } from "node:http";
import { createServer } from "node:net";
import { json } from "node:stream/consumers";
import type { Settings } from "@jumpseat/config";
import { diagnostic, messageOf, SECOND, type Diagnostic } from "@jumpseat/core";

type Address = Pick<Settings, "host" | "port">;

/** A server that listens on every address is reached through loopback. */
const LOOPBACK: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

/** Passes if Jumpseat could listen on its port, or is what listens there now. */
export async function checkPort({ host, port }: Address): Promise<Diagnostic> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(port, host), "listening");
    await once(server.close(), "close");
    return diagnostic.good(port === 0 ? "any free one" : `${host}:${port} is free`);
  } catch (error) {
    const isTaken = messageOf(error).includes("EADDRINUSE");
    if (isTaken && (await isJumpseat({ host, port }))) return diagnostic.good(`Jumpseat is running on ${host}:${port}`);
    const reason = isTaken ? "another program is using it" : messageOf(error);
    return diagnostic.failure(`Cannot listen on ${host}:${port}: ${reason}. Change PORT or HOST.`);
  }
}

/** Recognizes Jumpseat by its `/ready`, which every release answers at once, even while Redis is away. */
async function isJumpseat({ host, port }: Address): Promise<boolean> {
  // An agent of its own keeps this request away from any proxy.
  const options = { host: LOOPBACK[host] ?? host, port, path: "/ready", agent: new Agent() };
  const body = await new Promise<IncomingMessage>((resolve, reject) =>
    get({ ...options, signal: AbortSignal.timeout(5 * SECOND) }, resolve).on("error", reject),
  )
    .then(json)
    .catch(() => undefined);
  return body instanceof Object && "ready" in body && "redis" in body && typeof body.redis === "string";
}
