import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { linkAbort } from "@jumpseat/core";
import type { StoredEvent } from "@jumpseat/store";

/** Proxies close a connection that says nothing. */
const HEARTBEAT_MS = 15_000;

/** Sends events as server-sent events, until they end, the client leaves or the server closes. */
export async function streamEvents(
  response: ServerResponse,
  closing: AbortSignal,
  events: (signal: AbortSignal) => AsyncIterable<StoredEvent>,
): Promise<void> {
  const over = new AbortController();
  const unfollow = linkAbort(over, closing);
  response.once("close", () => over.abort());
  response.writeHead(200, {
    "content-type": "text/event-stream",
    "cache-control": "no-store",
    "x-accel-buffering": "no",
  });
  response.flushHeaders();
  const heartbeat = setInterval(() => response.write(":\n\n"), HEARTBEAT_MS);
  try {
    for await (const { id, event } of events(over.signal)) {
      const hasRoom = response.write(`id: ${id}\nevent: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
      if (!hasRoom) await once(response, "drain", { signal: over.signal });
    }
    response.end();
  } catch {
    // Not a clean end, so that the client knows to come back with its Last-Event-ID.
    response.destroy();
  } finally {
    clearInterval(heartbeat);
    unfollow();
  }
}
