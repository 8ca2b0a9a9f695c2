import type { Settings } from "@jumpseat/config";
import type { Adapter, Log } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import { healthRoutes, type Troubles } from "./health.ts";
import { createServer, listen, mountHook } from "./server.ts";
import { createDesk } from "./desk.ts";

export interface GatewayOptions {
  settings: Settings;
  store: Store;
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

export async function startGateway({ settings, store, log, doors, troubles }: GatewayOptions): Promise<Gateway> {
  const server = createServer(log);
  const adapters = doors ? await loadAdapters(settings, store, log) : [];
  for (const { hook } of adapters) if (hook) await mountHook(server, hook);
  healthRoutes(server, store, () => ({
    ...troubles(),
    ...Object.fromEntries(adapters.map(({ platform, trouble }) => [platform, trouble()])),
  }));

  const url = await listen(server, settings.host, settings.port);
  for (const adapter of adapters) adapter.start();
  return {
    url,
    async stop() {
      await Promise.all([server.close(), ...adapters.map((adapter) => adapter.stop())]);
    },
  };
}

/** A platform's libraries are loaded only where it is set up. */
async function loadAdapters(settings: Settings, store: Store, log: Log): Promise<Adapter[]> {
  const desk = createDesk(settings, store, log);
  const { slack } = settings;
  const adapters = [slack && (await (await import("@jumpseat/slack")).loadSlackAdapter(slack, desk, log))];
  return adapters.filter((adapter) => adapter !== undefined);
}
