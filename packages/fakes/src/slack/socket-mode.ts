import { randomUUID } from "node:crypto";
import type { Server } from "node:http";
import { WebSocket, WebSocketServer } from "ws";
import { z } from "zod";
import { app } from "./app.ts";
import { ACK_TIMEOUT_MS, type Acknowledgement, type FakeSlackEnvelope } from "./envelope.ts";

const PING_INTERVAL_MS = 10_000;

const ackSchema = z.object({ envelope_id: z.string(), payload: z.unknown().optional() });

function parseAck(data: unknown) {
  try {
    return ackSchema.parse(JSON.parse(String(data)));
  } catch {
    return undefined;
  }
}

export class SocketMode {
  /** Each URL from `apps.connections.open` opens one connection. */
  readonly #unusedPaths = new Set<string>();
  readonly #server = new WebSocketServer({
    noServer: true,
    verifyClient: ({ req }: { req: { url?: string } }) => this.#unusedPaths.delete(req.url ?? ""),
  });
  readonly #waiting = new Map<string, (ack: Acknowledgement) => void>();
  #roundRobin = 0;

  listen(server: Server): void {
    server.on("upgrade", (request, socket, head) => {
      this.#server.handleUpgrade(request, socket, head, (connection) => this.#onConnection(connection));
    });
  }

  newUrl(baseUrl: string): string {
    const path = `/link/?ticket=${randomUUID()}`;
    this.#unusedPaths.add(path);
    return baseUrl.replace(/^http/, "ws") + path;
  }

  get connections(): WebSocket[] {
    return [...this.#server.clients].filter(({ readyState }) => readyState === WebSocket.OPEN);
  }

  send({ type, payload, retry }: FakeSlackEnvelope): Promise<Acknowledgement> {
    const { connections } = this;
    const connection = connections[this.#roundRobin++ % connections.length];
    if (!connection) return Promise.resolve({ acknowledged: false });
    const id = randomUUID();
    const isEvent = type === "events_api";
    const retries = isEvent && { retry_attempt: retry, retry_reason: retry > 0 ? "timeout" : "" };
    return new Promise((resolve) => {
      const settle = (ack: Acknowledgement) => {
        clearTimeout(timer);
        this.#waiting.delete(id);
        resolve(ack);
      };
      const timer = setTimeout(() => settle({ acknowledged: false }), ACK_TIMEOUT_MS);
      this.#waiting.set(id, settle);
      connection.send(
        JSON.stringify({ envelope_id: id, type, payload, accepts_response_payload: !isEvent, ...retries }),
      );
    });
  }

  drop(): void {
    for (const connection of this.#server.clients) connection.terminate();
  }

  close(): void {
    this.#server.close();
    this.drop();
    for (const settle of this.#waiting.values()) settle({ acknowledged: false });
  }

  #onConnection(connection: WebSocket): void {
    // The client disconnects if the server does not ping it.
    const pings = setInterval(() => connection.ping(), PING_INTERVAL_MS);
    connection.on("close", () => clearInterval(pings));
    connection.on("error", () => connection.terminate());
    connection.on("message", (data) => {
      const ack = parseAck(data);
      if (ack) this.#waiting.get(ack.envelope_id)?.({ acknowledged: true, body: ack.payload });
    });
    connection.send(
      JSON.stringify({ type: "hello", num_connections: this.connections.length, connection_info: { app_id: app.id } }),
    );
  }
}
