import { SECOND } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import type { FastifyInstance } from "fastify";

/** Maps each component of this process to the reason that it is not ready, or to undefined if it is ready. */
export type ComponentErrors = () => Record<string, string | undefined>;

/** Without these the process can serve nothing. Every other component is a platform. */
const ESSENTIAL = ["redis", "worker"];
const FIRST_CONNECTION_MS = 15 * SECOND;

/**
 * Whether a load balancer should send this process requests. A platform's outage does not count, since the others and
 * the API still work. Its first attempt to connect does, for a while, so that a rolling update keeps the old process
 * until the new one receives events.
 */
export function isReady(errors: ReturnType<ComponentErrors>, uptimeMs: number): boolean {
  const isConnecting = uptimeMs < FIRST_CONNECTION_MS && Object.values(errors).includes("connecting");
  return !isConnecting && ESSENTIAL.every((component) => !errors[component]);
}

function statesOf(errors: ReturnType<ComponentErrors>): Record<string, string> {
  return Object.fromEntries(Object.entries(errors).map(([component, error]) => [component, error ?? "ok"]));
}

/**
 * Adds `/health` (liveness) and `/ready` (readiness). `/health` always returns 200, so that the process is not
 * restarted when a dependency is down. Both report the state of every component.
 */
export function healthRoutes(server: FastifyInstance, store: Store, componentErrors: ComponentErrors): void {
  const startedAt = performance.now();

  server.get("/health", async () => {
    const workers = await store.workers.list().catch(() => []);
    const { model } = workers.find((worker) => worker.model.available) ??
      workers[0] ?? { model: { available: false, detail: "No worker is running." } };
    const errors = componentErrors();
    const total = (field: "activeRuns" | "liveSessions" | "runtimeRestarts"): number =>
      workers.reduce((sum, worker) => sum + worker[field], 0);
    return {
      status: !Object.values(errors).some(Boolean) && model.available ? "ok" : "degraded",
      ...statesOf(errors),
      model,
      workers: workers.length,
      activeRuns: total("activeRuns"),
      liveSessions: total("liveSessions"),
      runtimeRestarts: total("runtimeRestarts"),
    };
  });

  server.get("/ready", (_, reply) => {
    const errors = componentErrors();
    const ready = isReady(errors, performance.now() - startedAt);
    return reply.code(ready ? 200 : 503).send({ ready, ...statesOf(errors) });
  });
}
