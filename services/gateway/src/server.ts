import { explain, JumpseatError, messageOf, type ErrorCode, type Hook, type Log } from "@jumpseat/core";
import Fastify, { type FastifyError, type FastifyInstance } from "fastify";

/** A server whose every error has one shape: `{ error: { code, message } }`. */
export function createServer(log: Log): FastifyInstance {
  const server = Fastify({ forceCloseConnections: "idle" });
  server.setNotFoundHandler((_, reply) => reply.code(404).send(problem("not_found", "There is no such route.")));
  server.setErrorHandler((error: FastifyError, _, reply) => {
    const { statusCode = 500, message } = error;
    if (statusCode < 500)
      return reply.code(statusCode).send(problem(statusCode === 413 ? "too_large" : "usage", message));
    log.error({ err: error }, "a request failed");
    return reply.code(500).send(problem("internal", explain(error).message));
  });
  return server;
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
