import cookie from "@fastify/cookie";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { serializerCompiler, validatorCompiler } from "fastify-type-provider-zod";
import { describeApi } from "../api/openapi.ts";
import { runRoutes } from "../api/runs.ts";
import { authenticateBearer, type Viewer, type WebOptions } from "../api/viewer.ts";
import { operationRoutes } from "../console/operations.ts";
import { pageRoutes } from "../console/page.ts";
import { runListRoutes } from "../console/runs.ts";
import { authenticateSession, isFromConsole, sessionRoutes } from "../console/sessions.ts";

const BODY_LIMIT = 128 * 1024;

/** Mounts the HTTP API and the web console that is built on it. */
export async function mountWeb(server: FastifyInstance, options: WebOptions): Promise<void> {
  const identify = async (request: FastifyRequest): Promise<Viewer> =>
    isFromConsole(request)
      ? authenticateSession(request, options)
      : authenticateBearer(request, options.settings.apiToken);

  await server.register(pageRoutes);
  await server.register(
    async (api) => {
      api.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler);
      api.addHook("onRoute", (route) => void (route.bodyLimit = BODY_LIMIT));
      api.addHook("onSend", async (_, reply) => void reply.header("cache-control", "no-store"));
      await api.register(cookie);
      await describeApi(api);
      await api.register(sessionRoutes, options);
      await api.register(async (guarded) => {
        guarded.decorateRequest("viewer", null);
        // Authenticate in `onRequest`, before the body is read, so that unauthenticated bodies are never parsed.
        guarded.addHook("onRequest", async (request) => request.setDecorator("viewer", await identify(request)));
        for (const routes of [runRoutes, runListRoutes, operationRoutes]) await guarded.register(routes, options);
      });
    },
    { prefix: "/api" },
  );
}
