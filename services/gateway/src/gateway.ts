import type { Settings } from "@jumpseat/config";
import type { Log } from "@jumpseat/core";
import type { Patience, Store } from "@jumpseat/store";
import { loadAdapters } from "./adapters.ts";
import { byBearer } from "./api/viewer.ts";
import { createDesk } from "./desk.ts";
import { healthRoutes, type Troubles } from "./health.ts";
import { startSchedules } from "./schedules.ts";
import { createServer, listen, mountHook } from "./server.ts";
import { checkStandingOrders } from "./standing-orders.ts";

export interface GatewayOptions {
  settings: Settings;
  connect: (patience: Patience) => Store;
  log: Log;
  /** Without doors it serves only the health routes, which is what a worker's process needs. */
  doors: boolean;
  /** The state of the process's other parts. */
  troubles: Troubles;
}

export interface Gateway {
  url: string;
  stop: () => Promise<void>;
}

export async function startGateway({ settings, connect, log, doors, troubles }: GatewayOptions): Promise<Gateway> {
  if (doors) checkStandingOrders(settings);
  const store = connect("fail-fast");
  const desk = createDesk(settings, store, log);
  const server = createServer(store, log);
  const adapters = doors ? await loadAdapters(settings, store, desk, log) : [];
  for (const { hook } of adapters) if (hook) await mountHook(server, hook);
  if (doors)
    await (await import("./api/index.ts")).mountApi(server, byBearer(settings.apiToken), { settings, store, desk });
  healthRoutes(server, store, () => ({
    ...troubles(),
    ...Object.fromEntries(adapters.map(({ platform, trouble }) => [platform, trouble()])),
  }));

  const url = await listen(server, settings.host, settings.port);
  for (const adapter of adapters) adapter.start();
  const stopSchedules = doors ? startSchedules(settings, connect("wait"), desk, log) : undefined;
  return {
    url,
    async stop() {
      await Promise.all([server.close(), stopSchedules?.(), ...adapters.map((adapter) => adapter.stop())]);
    },
  };
}
