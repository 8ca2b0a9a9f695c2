import { SECOND } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import type { FastifyInstance } from "fastify";
import { collectDefaultMetrics, Gauge, Registry } from "prom-client";
import type { ComponentErrors } from "./health.ts";

const MAX_DEAD_LETTERS = 100;

/**
 * Adds `/metrics`: installation-wide gauges read from Redis, which every process reports alike, and this process's own
 * metrics.
 */
export function metricsRoute(
  server: FastifyInstance,
  store: Store,
  componentErrors: ComponentErrors,
  worker?: Registry,
): void {
  const processMetrics = worker ?? new Registry();
  collectDefaultMetrics({ register: processMetrics, eventLoopMonitoringPrecision: 100 });

  async function readGauges(): Promise<Registry> {
    const registry = new Registry();
    const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
      new Gauge({ name: `jumpseat_${name}`, help, labelNames, registers: [registry] });

    const up = gauge("part_up", "1 for each part of this process that can serve", "part");
    for (const [part, notReadyReason] of Object.entries(componentErrors())) up.set({ part }, Number(!notReadyReason));

    // Omit these gauges while Redis is unreachable, since a zero would look like an empty queue.
    const reading = [store.queues.depths(), store.runs.backlog(), store.workers.list()] as const;
    const found = await Promise.all([...reading, store.runs.listDeadLetters(MAX_DEAD_LETTERS)]).catch(() => undefined);
    if (!found) return registry;
    const [depths, backlog, workers, deadLetters] = found;
    const depth = gauge("queue_depth", "Runs that wait for a worker", "lane");
    for (const { lane, waiting } of depths) depth.set({ lane }, waiting);
    gauge("waiting_runs", "Runs that wait for a worker or behind their requester's other runs").set(backlog.waiting);
    gauge("oldest_wait_seconds", "How long the oldest of those has waited").set(backlog.oldestMs / SECOND);
    gauge("workers", "Workers that are alive").set(workers.length);
    gauge("set_aside_runs", `Runs that kept killing their worker, up to ${MAX_DEAD_LETTERS}`).set(deadLetters.length);
    return registry;
  }

  server.get("/metrics", async (_, reply) => {
    const all = Registry.merge([await readGauges(), processMetrics]);
    return reply.type(all.contentType).send(await all.metrics());
  });
}
