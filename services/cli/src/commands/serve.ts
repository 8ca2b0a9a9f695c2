import { once } from "node:events";
import type { Settings } from "@jumpseat/config";
import type { Log } from "@jumpseat/core";
import type { Gateway } from "@jumpseat/gateway";
import type { Worker } from "@jumpseat/worker";
import { createLog } from "../process/log.ts";
import { shutdownSignal } from "../process/signals.ts";
import { openStorage, watchStorage } from "../service/storage.ts";

export type Role = "gateway" | "worker";

interface Service extends Gateway {
  /** Aborted, with the error, if the Redis server or the data in it turns out to be unusable. */
  incompatible: AbortSignal;
}

/** Starts the given roles in this process. The HTTP server always starts, since it serves health and metrics. */
export async function startService(settings: Settings, roles: Role[], log: Log): Promise<Service> {
  const storage = await openStorage(settings, log);
  const incompatible = await watchStorage(storage.connect("wait"), settings, log);
  let worker: Worker | undefined;
  let gateway: Gateway | undefined;

  /** Stops the gateway first, so that no new request arrives while the worker drains. */
  async function stop(): Promise<void> {
    await gateway?.stop();
    await worker?.stop();
    await storage.close();
  }

  try {
    incompatible.throwIfAborted();
    const { createCommandIntake, startGateway } = await import("@jumpseat/gateway");
    if (roles.includes("worker")) {
      const { startWorker } = await import("@jumpseat/worker");
      const store = storage.connect("wait");
      worker = await startWorker(settings, store, log, createCommandIntake(settings, store, log));
    }
    gateway = await startGateway({
      settings,
      log,
      connect: storage.connect,
      acceptsRequests: roles.includes("gateway"),
      metrics: worker?.metrics,
      componentErrors: () => (worker ? { worker: worker.notReadyReason() } : {}),
    });
    incompatible.throwIfAborted();
    return { url: gateway.url, stop, incompatible };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** `jumpseat start`, `gateway` and `worker`. */
export async function serve(settings: Settings, roles: Role[]): Promise<void> {
  const log = createLog(settings);
  const shutdown = shutdownSignal();
  process.on("unhandledRejection", (err) => log.error({ err }, "unhandled rejection"));
  if (settings.slack) await (await import("@jumpseat/slack")).assertTokensAccepted(settings.slack, log);
  const service = await startService(settings, roles, log);
  log.info({ url: service.url, roles }, "listening");
  if (roles.includes("gateway") && !settings.slack && !settings.discord) log.warn({}, "no chat platform is set up");

  const end = AbortSignal.any([shutdown, service.incompatible]);
  if (!end.aborted) await once(end, "abort");
  log.info({}, "draining");
  await service.stop();
  log.info({}, "stopped");
  service.incompatible.throwIfAborted();
}
