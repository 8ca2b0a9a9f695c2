import { explain, JumpseatError, messageOf, type ErrorCode, type Hook, type Log } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import Fastify, { type FastifyInstance, type FastifyReply } from "fastify";
import { REDIS_AWAY } from "./desk.ts";

const STATUS: Partial<Record<ErrorCode, number>> = {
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

/** A server whose every error has one shape: `{ error: { code, message } }`. */
export function createServer(store: Store, log: Log): FastifyInstance {
  function answer(error: Error & { statusCode?: number }, _request: unknown, reply: FastifyReply): void {
    const { statusCode = 500 } = error;
    if (statusCode < 500) {
      reply.code(statusCode).send(problem(statusCode === 413 ? "too_large" : "usage", error.message));
      return;
    }
    const { code, message } = error instanceof JumpseatError || store.connected ? explain(error) : REDIS_AWAY;
    if (code === "internal") log.error({ err: error }, "a request failed");
    if (code === "unauthorized") reply.header("www-authenticate", "Bearer");
    reply.code(STATUS[code] ?? 500).send(problem(code, message));
  }

  return Fastify({ forceCloseConnections: "idle", frameworkErrors: answer, return503OnClosing: false })
    .setNotFoundHandler((_, reply) => reply.code(404).send(problem("not_found", "There is no such route.")))
    .setErrorHandler(answer);
}

function problem(code: ErrorCode, message: string): object {
  return { error: { code, message } };
}

/** A hook gets its body unparsed, whatever its type. */
export async function mountHook(server: FastifyInstance, { path, bodyLimit, handle }: Hook): Promise<void> {
  await server.register((scope, _, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, parsed) => parsed(null, body));
    scope.post<{ Body?: Buffer }>(path, { bodyLimit }, async ({ headers, body = Buffer.alloc(0) }, reply) => {
      const answer = await handle({ headers, body });
      return reply.code(answer.status).send(answer.body);
    });
    done();
  });
}

export async function listen(server: FastifyInstance, host: string, port: number): Promise<string> {
  try {
    return await server.listen({ host, port });
  } catch (cause) {
    const reason = /EADDRINUSE/.test(messageOf(cause)) ? "another program is using it" : messageOf(cause);
    throw new JumpseatError("settings", `Cannot listen on ${host}:${port}: ${reason}. Change PORT or HOST.`, { cause });
  }
}
