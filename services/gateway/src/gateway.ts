import type { Settings } from "@jumpseat/config";
import type { Log } from "@jumpseat/core";
import type { Patience, Store } from "@jumpseat/store";
import type { Registry } from "prom-client";
import { loadAdapters } from "./adapters.ts";
import { createDesk } from "./desk.ts";
import { healthRoutes, type Troubles } from "./health.ts";
import { metricsRoute } from "./metrics.ts";
import { startSchedules } from "./schedules.ts";
import { createServer, listen, mountHook } from "./server.ts";
import { checkStandingOrders } from "./standing-orders.ts";

export interface GatewayOptions {
  settings: Settings;
  connect: (patience: Patience) => Store;
  log: Log;
  /** Without doors it serves only health and metrics, which is what a worker's process needs. */
  doors: boolean;
  /** The state of the process's other parts. */
  troubles: Troubles;
  /** The figures of the process's worker. */
  metrics?: Registry;
}

export interface Gateway {
  url: string;
  stop: () => Promise<void>;
}

export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const { settings, connect, log, doors } = options;
  if (doors) checkStandingOrders(settings);
  const store = connect("fail-fast");
  const server = createServer(store, log);
  let { port } = settings;
  const desk = createDesk(settings, store, log, () => port);
  const adapters = doors ? await loadAdapters(settings, store, desk, log) : [];
  for (const { hook } of adapters) if (hook) await mountHook(server, hook);
  if (doors) await (await import("./web.ts")).mountWeb(server, { settings, store, desk });
  const troubles: Troubles = () => ({
    redis: store.connected ? undefined : "unreachable",
    ...options.troubles(),
    ...Object.fromEntries(adapters.map(({ platform, trouble }) => [platform, trouble()])),
  });
  healthRoutes(server, store, troubles);
  metricsRoute(server, store, troubles, options.metrics);

  const url = await listen(server, settings.host, settings.port);
  port ||= Number(new URL(url).port);
  for (const adapter of adapters) adapter.start();
  const stopSchedules = doors ? startSchedules(settings, connect("wait"), desk, log) : undefined;
  return {
    url,
    async stop() {
      await Promise.all([server.close(), stopSchedules?.(), ...adapters.map((adapter) => adapter.stop())]);
    },
  };
}
