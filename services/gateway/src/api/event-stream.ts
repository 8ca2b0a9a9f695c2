import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { linkAbort } from "@jumpseat/core";
import type { StoredEvent } from "@jumpseat/store";

/** Proxies close idle connections, so an SSE comment is sent at this interval. */
const HEARTBEAT_MS = 15_000;

/** Streams events as server-sent events until they end, the client disconnects or the server closes. */
export async function streamEvents(
  response: ServerResponse,
  closing: AbortSignal,
  events: (signal: AbortSignal) => AsyncIterable<StoredEvent>,
): Promise<void> {
  const done = new AbortController();
  const unlink = linkAbort(done, closing);
  response.once("close", () => done.abort());
  response.writeHead(200, {
    "content-type": "text/event-stream",
    "cache-control": "no-store",
    "x-accel-buffering": "no",
  });
  response.flushHeaders();
  const heartbeat = setInterval(() => response.write(":\n\n"), HEARTBEAT_MS);
  try {
    for await (const { id, event } of events(done.signal)) {
      const canWriteMore = response.write(`id: ${id}\nevent: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
      if (!canWriteMore) await once(response, "drain", { signal: done.signal });
    }
    response.end();
  } catch {
    // Drop the connection instead of ending it cleanly, so that the client reconnects with its Last-Event-ID.
    response.destroy();
  } finally {
    clearInterval(heartbeat);
    unlink();
  }
}
