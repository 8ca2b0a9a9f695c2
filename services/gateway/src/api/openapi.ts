import swagger from "@fastify/swagger";
import type { FastifyInstance } from "fastify";
import { jsonSchemaTransform, jsonSchemaTransformObject } from "fastify-type-provider-zod";

/** Serves an OpenAPI description of the routes registered after this call, except the console's private ones. */
export async function describeApi(api: FastifyInstance): Promise<void> {
  await api.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "Jumpseat", version: "1" },
      components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
      security: [{ token: [] }],
    },
    transform: (route) =>
      route.url.startsWith("/api/console/") ? { url: route.url, schema: { hide: true } } : jsonSchemaTransform(route),
    transformObject: jsonSchemaTransformObject,
  });
  api.get("/openapi.json", { schema: { hide: true } }, () => api.swagger());
}
