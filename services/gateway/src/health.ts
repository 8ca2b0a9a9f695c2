import type { Store } from "@jumpseat/store";
import type { FastifyInstance } from "fastify";

/** For each part of this process, why it cannot serve just now, if it cannot. */
export type Troubles = () => Record<string, string | undefined>;

/** `/health` answers 200 while the process lives, so that it is not restarted for another's fault; `/ready` does not. */
export function healthRoutes(server: FastifyInstance, store: Store, troubles: Troubles): void {
  function parts(): { ready: boolean; states: Record<string, string> } {
    const all = Object.entries(troubles());
    return {
      ready: all.every(([, trouble]) => !trouble),
      states: Object.fromEntries(all.map(([part, trouble]) => [part, trouble ?? "ok"])),
    };
  }

  server.get("/health", async () => {
    const workers = await store.roster.list().catch(() => []);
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
