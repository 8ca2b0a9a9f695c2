import type { Store } from "@jumpseat/store";
import type { FastifyInstance } from "fastify";

/** Maps each component of this process to the reason that it is not ready, or to undefined if it is ready. */
export type ComponentErrors = () => Record<string, string | undefined>;

/**
 * Adds `/health` (liveness) and `/ready` (readiness). `/health` always returns 200, so that the process is not
 * restarted when a dependency is down. `/ready` returns 503 while any component is not ready.
 */
export function healthRoutes(server: FastifyInstance, store: Store, componentErrors: ComponentErrors): void {
  function readiness(): { ready: boolean; states: Record<string, string> } {
    const all = Object.entries(componentErrors());
    return {
      ready: all.every(([, notReadyReason]) => !notReadyReason),
      states: Object.fromEntries(all.map(([component, notReadyReason]) => [component, notReadyReason ?? "ok"])),
    };
  }

  server.get("/health", async () => {
    const workers = await store.workers.list().catch(() => []);
    const { model } = workers.find((worker) => worker.model.available) ??
      workers[0] ?? { model: { available: false, detail: "No worker is running." } };
    const { ready, states } = readiness();
    const total = (field: "activeRuns" | "liveSessions" | "runtimeRestarts"): number =>
      workers.reduce((sum, worker) => sum + worker[field], 0);
    return {
      status: ready && model.available ? "ok" : "degraded",
      ...states,
      model,
      workers: workers.length,
      activeRuns: total("activeRuns"),
      liveSessions: total("liveSessions"),
      runtimeRestarts: total("runtimeRestarts"),
    };
  });

  server.get("/ready", (_, reply) => {
    const { ready, states } = readiness();
    return reply.code(ready ? 200 : 503).send({ ready, ...states });
  });
}
