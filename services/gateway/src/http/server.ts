import {
  toUserError,
  JumpseatError,
  messageOf,
  errorResponse,
  type ErrorCode,
  type WebhookRoute,
  type Log,
} from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import Fastify, { type FastifyInstance, type FastifyReply } from "fastify";
import { REDIS_UNAVAILABLE } from "../intake/request-service.ts";

const HTTP_STATUS: Partial<Record<ErrorCode, number>> = {
  usage: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  rate_limited: 429,
  unavailable: 503,
  queue_full: 503,
};

/** Creates the HTTP server. Every error response has the shape `{ error: { code, message } }`. */
export function createServer(store: Store, log: Log): FastifyInstance {
  function handleError(error: Error & { statusCode?: number }, _request: unknown, reply: FastifyReply): void {
    const { statusCode = 500 } = error;
    if (statusCode < 500) {
      send(reply, errorResponse(statusCode, statusCode === 413 ? "too_large" : "usage", error.message));
      return;
    }
    const { code, message } =
      error instanceof JumpseatError || store.connected ? toUserError(error) : REDIS_UNAVAILABLE;
    if (code === "internal") log.error({ err: error }, "a request failed");
    if (code === "unauthorized") reply.header("www-authenticate", "Bearer");
    send(reply, errorResponse(HTTP_STATUS[code] ?? 500, code, message));
  }

  return Fastify({ forceCloseConnections: "idle", frameworkErrors: handleError, return503OnClosing: false })
    .setNotFoundHandler((_, reply) => send(reply, errorResponse(404, "not_found", "There is no such route.")))
    .setErrorHandler(handleError);
}

function send(reply: FastifyReply, { status, body }: { status: number; body?: unknown }): FastifyReply {
  return reply.code(status).send(body);
}

/** Adds a webhook route. Its handler gets the raw body, whatever the content type, so it can verify the signature. */
export async function mountWebhook(server: FastifyInstance, { path, bodyLimit, handle }: WebhookRoute): Promise<void> {
  await server.register((scope, _, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, parsed) => parsed(null, body));
    scope.post<{ Body?: Buffer }>(path, { bodyLimit }, async ({ headers, body = Buffer.alloc(0) }, reply) => {
      return send(reply, await handle({ headers, body }));
    });
    done();
  });
}

/** Starts listening and returns the URL. A failure is reported as a settings error that names PORT and HOST. */
export async function listen(server: FastifyInstance, host: string, port: number): Promise<string> {
  try {
    return await server.listen({ host, port });
  } catch (cause) {
    const reason = /EADDRINUSE/.test(messageOf(cause)) ? "another program is using it" : messageOf(cause);
    throw new JumpseatError("settings", `Cannot listen on ${host}:${port}: ${reason}. Change PORT or HOST.`, { cause });
  }
}
