import type { Store } from "@jumpseat/store";
import type { FastifyInstance } from "fastify";

/** For each part of this process, why it cannot serve just now, if it cannot. */
export type ComponentErrors = () => Record<string, string | undefined>;

/** `/health` answers 200 while the process lives, so that it is not restarted for another's fault; `/ready` does not. */
export function healthRoutes(server: FastifyInstance, store: Store, componentErrors: ComponentErrors): void {
  function parts(): { ready: boolean; states: Record<string, string> } {
    const all = Object.entries(componentErrors());
    return {
      ready: all.every(([, notReadyReason]) => !notReadyReason),
      states: Object.fromEntries(all.map(([part, notReadyReason]) => [part, notReadyReason ?? "ok"])),
    };
  }

  server.get("/health", async () => {
    const workers = await store.workers.list().catch(() => []);
    const { model } = workers.find((worker) => worker.model.available) ??
      workers[0] ?? { model: { available: false, detail: "No worker is running." } };
    const { ready, states } = parts();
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
    const { ready, states } = parts();
    return reply.code(ready ? 200 : 503).send({ ready, ...states });
  });
}
