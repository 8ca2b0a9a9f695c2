import type { Settings } from "@jumpseat/config";
import type { Log } from "@jumpseat/core";
import type { OfflinePolicy, Store } from "@jumpseat/store";
import type { Registry } from "prom-client";
import { loadAdapters } from "./adapters.ts";
import { createRequestService } from "./intake/request-service.ts";
import { healthRoutes, type ComponentErrors } from "./http/health.ts";
import { metricsRoute } from "./http/metrics.ts";
import { startSchedules } from "./automations/schedules.ts";
import { createServer, listen, mountWebhook } from "./http/server.ts";
import { checkAutomations } from "./automations/check-automations.ts";

export interface GatewayOptions {
  settings: Settings;
  connect: (offlinePolicy: OfflinePolicy) => Store;
  log: Log;
  /** Without doors it serves only health and metrics, which is what a worker's process needs. */
  acceptsRequests: boolean;
  /** The state of the process's other parts. */
  componentErrors: ComponentErrors;
  /** The figures of the process's worker. */
  metrics?: Registry;
}

export interface Gateway {
  url: string;
  stop: () => Promise<void>;
}

export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const { settings, connect, log, acceptsRequests } = options;
  if (acceptsRequests) checkAutomations(settings);
  const store = connect("fail-fast");
  const server = createServer(store, log);
  let { port } = settings;
  const requestService = createRequestService(settings, store, log, () => port);
  const adapters = acceptsRequests ? await loadAdapters(settings, store, requestService, log) : [];
  for (const { hook } of adapters) if (hook) await mountWebhook(server, hook);
  if (acceptsRequests) await (await import("./http/web.ts")).mountWeb(server, { settings, store, requestService });
  const componentErrors: ComponentErrors = () => ({
    redis: store.connected ? undefined : "unreachable",
    ...options.componentErrors(),
    ...Object.fromEntries(adapters.map(({ platform, notReadyReason }) => [platform, notReadyReason()])),
  });
  healthRoutes(server, store, componentErrors);
  metricsRoute(server, store, componentErrors, options.metrics);

  const url = await listen(server, settings.host, settings.port);
  port ||= Number(new URL(url).port);
  for (const adapter of adapters) adapter.start();
  const stopSchedules = acceptsRequests ? startSchedules(settings, connect("wait"), requestService, log) : undefined;
  return {
    url,
    async stop() {
      await Promise.all([server.close(), stopSchedules?.(), ...adapters.map((adapter) => adapter.stop())]);
    },
  };
}
