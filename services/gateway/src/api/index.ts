import swagger from "@fastify/swagger";
import type { FastifyInstance, FastifyRequest } from "fastify";
import {
  jsonSchemaTransform,
  jsonSchemaTransformObject,
  serializerCompiler,
  validatorCompiler,
} from "fastify-type-provider-zod";
import { runRoutes, type ApiOptions } from "./runs.ts";
import type { Identify, Viewer } from "./viewer.ts";

const BODY_LIMIT = 128 * 1024;

/** The routes under `/api`. */
export async function mountApi(
  server: FastifyInstance,
  identify: Identify,
  options: Omit<ApiOptions, "viewerOf">,
): Promise<void> {
  await server.register(async (api) => {
    api.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler);
    await api.register(swagger, {
      openapi: {
        openapi: "3.1.0",
        info: { title: "Jumpseat", version: "1" },
        components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
        security: [{ token: [] }],
      },
      transform: jsonSchemaTransform,
      transformObject: jsonSchemaTransformObject,
    });
    api.get("/api/openapi.json", { schema: { hide: true } }, () => api.swagger());

    await api.register(
      async (guarded) => {
        const viewerOf = (request: FastifyRequest): Viewer => request.getDecorator<Viewer>("viewer");
        guarded.decorateRequest("viewer", null);
        guarded.addHook("onRoute", (route) => void (route.bodyLimit = BODY_LIMIT));
        // Before the body is read, so that a stranger can make the server parse nothing.
        guarded.addHook("onRequest", async (request) => request.setDecorator("viewer", await identify(request)));
        await guarded.register(runRoutes, { ...options, viewerOf });
      },
      { prefix: "/api" },
    );
  });
}
