import type { Settings } from "@jumpseat/config";
import type { Log } from "@jumpseat/core";
import type { OfflinePolicy, Store } from "@jumpseat/store";
import type { Registry } from "prom-client";
import { loadAdapters } from "./adapters.ts";
import { startWithCatchUp } from "./catch-up/catch-up.ts";
import { createRequestService } from "./intake/request-service.ts";
import { healthRoutes, type ComponentErrors } from "./http/health.ts";
import { metricsRoute } from "./http/metrics.ts";
import { startSchedules } from "./automations/schedules.ts";
import { createServer, listen, mountWebhook } from "./http/server.ts";
import { checkAutomations } from "./automations/check-automations.ts";

interface GatewayOptions {
  settings: Settings;
  connect: (offlinePolicy: OfflinePolicy) => Store;
  log: Log;
  /** If false, only the health and metrics routes are served, which is what a worker-only process needs. */
  acceptsRequests: boolean;
  /** Reports the readiness of the process's other components, such as its worker. */
  componentErrors: ComponentErrors;
  /** The metrics of this process's worker, if it has one. */
  metrics?: Registry;
}

export interface Gateway {
  url: string;
  stop: () => Promise<void>;
}

/** Starts the HTTP server and, with `acceptsRequests`, the platform adapters, API, console and schedules. */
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
  const stopAdapters = adapters.map((adapter) => startWithCatchUp(adapter, store, log));
  const stopSchedules = acceptsRequests ? startSchedules(settings, connect("wait"), requestService, log) : undefined;
  return {
    url,
    async stop() {
      await Promise.all([server.close(), stopSchedules?.(), ...stopAdapters.map((stop) => stop())]);
    },
  };
}
